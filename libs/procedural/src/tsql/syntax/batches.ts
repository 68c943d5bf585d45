import type { StatementContext, StoredRoutine } from '@rowhouse/sql';
import { TsqlError } from '../errors.ts';
import type { Parameter, Routine } from '../runtime/program.ts';
import type { DataType } from '../types/data-type.ts';
import { storeRoutine } from '../writes/routine-definitions.ts';
import { condition, value } from './expressions.ts';
import { query } from './queries.ts';
import { type Grammar, Reader } from './reader.ts';
import { parameterList, routineHead, typeDefinition } from './routines.ts';
import { statement, statementsToEnd } from './statements.ts';

type Batch = Omit<Routine, 'kind' | 'name'>;

/** Whatever is wrong with the text is reported at the token where reading stopped. */
function located<Result>(reader: Reader, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof TsqlError)) throw error;
    error.reach = 'scope';
    const isAhead = error.number === 102 || error.number === 156 || reader.position === 0;
    throw error.at(Math.max(reader.line, reader.peek(isAhead ? 0 : -1).line), reader.routine);
  }
}

function readBatch(reader: Reader, parameters: readonly Parameter[]): Batch {
  return located(reader, () => {
    const head = routineHead(reader);
    statementsToEnd(reader);
    if (!head) return { parameters, program: reader };
    const storing = new Reader('', GRAMMAR, reader.context);
    // The text is stored as written, with the comments before it, so that lines keep their numbers.
    storing.emit(storeRoutine(head.routine, reader.source.trimEnd(), head.mode));
    return { parameters: [], program: storing };
  });
}

function parseBatch(text: string, declarations: string, context: StatementContext): Batch {
  const header = new Reader(declarations, GRAMMAR, context);
  const parameters = located(header, () => {
    const list = parameterList(header);
    if (header.token.kind !== 'end') throw header.syntaxError();
    return list;
  });
  const reader = new Reader(text, GRAMMAR, context);
  for (const { name, type } of parameters) reader.declare(name, type);
  for (const [name, table] of header.tableVariables) {
    reader.tableVariables.set(name, table);
    reader.readOnlyTables.add(name);
  }
  return readBatch(reader, parameters);
}

/** A client's batch, whose `?` marks, or else the variables named, are given values of these types. */
export function parseRequest(
  text: string,
  marks: readonly DataType[],
  context: StatementContext,
  names?: readonly string[],
): Batch {
  const reader = new Reader(text, GRAMMAR, context);
  reader.marks = marks.map((type, at) => reader.declare(`@${names?.[at] ?? `?${at + 1}`}`, type));
  return readBatch(
    reader,
    reader.marks.map((variable) => ({ ...variable, output: false })),
  );
}

const parsed = new WeakMap<StoredRoutine, Routine>();

function parse(stored: StoredRoutine, database: string, context: StatementContext): Routine {
  const known = parsed.get(stored);
  if (known) return known;
  const reader = new Reader(stored.definition, GRAMMAR, context, database);
  const routine = located(reader, () => {
    const read = reader.accept('create type') ? typeDefinition(reader) : routineHead(reader)?.routine;
    // Anyone who may write to the table of routines can put any text there.
    if (read?.kind !== stored.kind)
      throw new TsqlError(
        102,
        `The stored text of the ${stored.kind} ${stored.name} does not create one. Drop it, and create it again.`,
      );
    statementsToEnd(reader);
    return read;
  });
  reader.release();
  parsed.set(stored, routine);
  return routine;
}

export const GRAMMAR: Grammar = { value, condition, query: (reader) => query(reader), statement, parse, parseBatch };
