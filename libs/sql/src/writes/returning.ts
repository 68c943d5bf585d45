import type { Row } from '@rowhouse/values';
import type { RowColumn } from '../binder/environment.ts';
import { environmentOf } from '../engine/environment.ts';
import { type CompiledStatement, type Execution, type ResultColumn, resultSet } from '../engine/execution.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import { compileExpression } from '../executor/index.ts';
import type { Expression, Returning, SelectItem } from '../parser/index.ts';
import { rowColumnsOf } from './row-rules.ts';
import type { TableEditor } from './table-editor.ts';

function namedExpressions(item: SelectItem, row: readonly RowColumn[]): { name: string; expression: Expression }[] {
  if (item.kind === 'expression') {
    const { expression, alias, text } = item;
    return [{ expression, name: alias ?? (expression.kind === 'column' ? expression.name : text) }];
  }
  const wanted = item.table?.toLowerCase();
  const shown = row.filter(({ table, inserted }) => (wanted ? table?.toLowerCase() === wanted : !inserted));
  if (shown.length === 0) throw new SqlError(1051, `Unknown table '${item.table}'`);
  return shown
    .filter(({ schema }) => !schema.hidden)
    .map(({ table, schema: { name } }) => ({ name, expression: { kind: 'column', table, name } }));
}

/** The write, giving first a result set with a row for each that `editor` changed. */
export function withReturning(
  write: CompiledStatement,
  returning: Returning | undefined,
  { editor, alias }: { readonly editor: TableEditor; readonly alias?: string },
  context: StatementContext,
): CompiledStatement {
  if (!returning) return write;
  const { target } = editor;
  if (target.view) throw unsupported('returning the rows that were changed through a view');
  if (!target.temporary) context.catalog.require('SELECT', target.database.name, target.table.name);
  const own = rowColumnsOf(target, alias);
  const side = (table: string | undefined): RowColumn[] =>
    own.map(({ schema }) => ({ schema: { ...schema, nullable: true }, table, inserted: true }));
  const row = [...own, ...side(returning.before), ...side(returning.after)];
  const items = returning.items
    .flatMap((item) => namedExpressions(item, row))
    .map(({ name, expression }) => ({ name, ...compileExpression(expression, row, environmentOf(context)) }));
  const columns = items.map(({ name, type, nullable }): ResultColumn => ({ name, type, nullable }));
  const absent: Row = own.map(() => null);

  function* run(): Execution {
    const rows: Row[] = [];
    editor.onChange = (before, after) => {
      const whole = (after ?? (before as Row)).concat(before ?? absent, after ?? absent);
      rows.push(items.map(({ evaluate }) => evaluate(whole)));
    };
    for (const step of write.run()) {
      if ('affectedRows' in step) yield* resultSet(columns, [rows]);
      yield step;
    }
  }
  return { columns, run };
}
