import { PAUSE, type Work, waitFor } from '@rowhouse/sql';
import type { Row } from '@rowhouse/values';
import type { Environment, Runnable } from '../binding/environment.ts';
import { fail, refuse } from '../errors.ts';
import { type Copy, itemOf, selectOf } from '../syntax/ast.ts';
import { toText } from '../types/text.ts';
import { TYPES, typeOf } from '../types/types.ts';
import { type CopyFormat, CopyReader, copyFormat, copyLine } from './copy-text.ts';
import { compileAdder, givenPositions, rowMaker } from './insert.ts';
import { planQuery } from './query.ts';
import { type CompiledWrite, completeWrite } from './returning.ts';
import { RowWriter, writableTable } from './row-writer.ts';

const noChannel = (): never => refuse("COPY outside a connection by PostgreSQL's protocol");

function copyFrom({ table, columns }: Copy, format: CopyFormat, env: Environment): CompiledWrite {
  const writer = new RowWriter(writableTable(table ?? noChannel(), ['INSERT'], env), ['INSERT'], env);
  const given = givenPositions(writer, columns, undefined).filter(
    (position) => columns || !writer.columns[position].schema.generated,
  );
  const storers = given.map((position) => writer.storer(position, TYPES.unknown));
  const make = rowMaker(writer, given)(storers.map((store, at) => (fields) => store(fields[at])));
  const add = compileAdder(writer, undefined, env);
  function* run(): Work<number> {
    const pieces = (env.session.copy.copyIn?.(given.length) ?? noChannel())[Symbol.asyncIterator]();
    const reader = new CopyReader(format);
    const seen = new Set<string>();
    let count = 0;
    for (let done = false; !done; yield PAUSE) {
      const piece = yield* waitFor(pieces.next());
      done = piece.done === true;
      for (const fields of reader.read(piece.done ? undefined : piece.value)) {
        const where = `COPY ${writer.table.name}, line ${reader.line}`;
        if (fields.length > given.length) fail('22P04', 'extra data after last expected column', { where });
        if (fields.length < given.length)
          fail('22P04', `missing data for column "${writer.columns[given[fields.length]].schema.name}"`, { where });
        if (yield* add(yield* env.context.resumer.run(make, fields as Row), seen)) count++;
      }
    }
    return count;
  }
  return { writer, run };
}

function copyTo({ table, columns, query }: Copy, format: CopyFormat, env: Environment): Runnable {
  const compiled = planQuery(
    query ?? selectOf(columns?.map((name) => itemOf({ kind: 'column', name }, name)) ?? [{ kind: 'star' }], table),
    env,
  );
  const types = compiled.columns.map(({ type }) => typeOf(type));
  return {
    *run() {
      const write = env.session.copy.copyOut?.(types.length) ?? noChannel();
      const send = (fields: readonly (string | null)[]) => waitFor(write(Buffer.from(copyLine(fields, format))));
      if (format.header) yield* send(compiled.columns.map(({ name }) => name));
      let count = 0;
      for (const batch of compiled.run()) {
        for (const row of batch)
          yield* send(row.map((value, at) => (value === null ? null : toText(value, types[at], env.session))));
        count += batch.length;
        yield PAUSE;
      }
      return count;
    },
  };
}

export function compileCopy(copy: Copy, env: Environment): Runnable {
  const format = copyFormat(copy.options);
  return copy.direction === 'to'
    ? copyTo(copy, format, env)
    : completeWrite(() => copyFrom(copy, format, env), undefined, env);
}
