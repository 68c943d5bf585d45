import type { Expression, ResultColumn, SelectItem, Work } from '@rowhouse/sql';
import { type RowColumn, withStatementTriggers } from '@rowhouse/sql/binding';
import { compileExpression, sameName } from '@rowhouse/sql/extension';
import type { Row } from '@rowhouse/values';
import { type Environment, type Runnable, runPrelude } from '../binding/environment.ts';
import { fail, refuse } from '../errors.ts';
import { underForeignKeys } from './cascades.ts';
import { checkHeldRows } from './query.ts';
import type { RowWriter } from './row-writer.ts';

/** A write, apart from what all writes do. */
export interface CompiledWrite {
  readonly writer: RowWriter;
  /** The other tables' columns that RETURNING may read, and their values for the row being written. */
  readonly joined?: { readonly columns: readonly RowColumn[]; values: Row };
  run(): Work<number>;
}

function returnedItems(
  items: readonly SelectItem[],
  row: readonly RowColumn[],
): { name: string; expression: Expression }[] {
  return items.flatMap<{ name: string; expression: Expression }>((item) => {
    if (item.kind === 'expression') return { name: item.alias ?? item.text, expression: item.expression };
    if (item.of) refuse('(...).* in RETURNING');
    const columns = row.filter(({ schema, table = '' }) => !schema.hidden && sameName(item.table ?? table, table));
    if (columns.length === 0) fail('42P01', `missing FROM-clause entry for table "${item.table}"`);
    return columns.map(({ schema: { name }, table }) => ({
      name,
      expression: { kind: 'column', table, name } as const,
    }));
  });
}

/** Adds the prelude, the statement's triggers and RETURNING. */
export function completeWrite(
  compile: () => CompiledWrite,
  returning: readonly SelectItem[] | undefined,
  env: Environment,
): Runnable {
  let write!: CompiledWrite;
  let count = 0;
  const triggered = withStatementTriggers(env.context, () => {
    write = compile();
    return {
      *run() {
        write.writer.open();
        count = yield* underForeignKeys(write.writer.editor, write.run(), env);
      },
    };
  });
  const { writer, joined } = write;
  const row = [...writer.columns, ...(joined?.columns ?? [])];
  const items = returnedItems(returning ?? [], row).map(({ name, expression }) => ({
    name,
    ...compileExpression(expression, row, env),
  }));
  const columns: ResultColumn[] | undefined =
    returning && items.map(({ name, type }) => ({ name, type, nullable: true }));
  return {
    columns,
    *run() {
      const written: Row[] = [];
      writer.onRow =
        returning && ((values) => checkHeldRows(written.push(joined ? [...values, ...joined.values] : values)));
      if (env.prelude.length > 0) yield* runPrelude(env);
      yield* triggered.run() as Work;
      writer.onRow = undefined;
      if (returning) yield* env.context.resumer.map(written, (values) => items.map(({ evaluate }) => evaluate(values)));
      return count;
    },
  };
}
