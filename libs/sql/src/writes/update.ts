import type { RowColumn } from '../binder/environment.ts';
import { misplacedAggregate } from '../binder/errors.ts';
import { environmentOf } from '../engine/environment.ts';
import type { CompiledStatement, Execution } from '../engine/execution.ts';
import { compileSubordinateQuery } from '../engine/parts.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { compileExpression } from '../executor/index.ts';
import type { Expression as CompiledExpression } from '../expressions/index.ts';
import { type ColumnReference, descendantsOf, type Expression, type SelectItem, type Update } from '../parser/index.ts';
import { PAUSE } from '../source/index.ts';
import { MatchedTable } from './matched-rows.ts';
import { rowColumnsOf } from './row-rules.ts';
import { type ColumnAssignment, RowUpdater } from './row-updater.ts';
import { rowsReadBy } from './rows-read.ts';
import { checkSafeUpdate } from './safe-updates.ts';
import { aliasOf, hasColumn, type Leaf, tablesIn } from './view-columns.ts';
import { summarisesRows } from './writable-view.ts';
import { requireColumn, unknownField } from './write-target.ts';

function ownerOf(column: ColumnReference, tables: readonly Leaf[], context: StatementContext): Leaf {
  const owners = tables.filter((table) =>
    column.table
      ? aliasOf(table).toLowerCase() === column.table.toLowerCase()
      : tables.length === 1 || hasColumn(table, column.name, context),
  );
  if (owners.length > 1) throw new SqlError(1052, `Column '${column.name}' in field list is ambiguous`);
  if (owners.length === 0) throw unknownField(column.table ? `${column.table}.${column.name}` : column.name);
  return owners[0];
}

/** A value that reads other rows is computed by the statement's query, before any row changes. */
function readsOtherRows(value: Expression, indirect: boolean): boolean {
  if (summarisesRows(value)) throw misplacedAggregate();
  return descendantsOf(value).some((node) => 'query' in node || (indirect && node.kind === 'column'));
}

export function compileUpdate(update: Update, context: StatementContext): CompiledStatement {
  const tables = tablesIn(update.from);
  const joined = tables.length > 1;
  const items: SelectItem[] = [];
  const byTable = Map.groupBy(update.assignments, ({ column }) => ownerOf(column, tables, context));
  const targets = [...byTable].map(([owner, assigned]) => {
    const request = { privileges: ['UPDATE'], columns: assigned.map(({ column }) => column.name) };
    const matched = new MatchedTable(owner, request, items, joined, context);
    const assignments = assigned.map(
      ({ column, value }): ColumnAssignment => ({ position: requireColumn(matched.editor.target, column.name), value }),
    );
    return { matched, assignments };
  });
  const firstComputed = items.length;
  const written = targets.map(({ matched }) => matched);
  const indirect = joined || written[0].editor.target.view !== undefined;
  const computed = update.assignments.map(({ value }) => value).filter((value) => readsOtherRows(value, indirect));
  items.push(...computed.map((expression) => ({ kind: 'expression', expression, text: '' }) as const));
  const query = compileSubordinateQuery(
    rowsReadBy({ ...update, from: MatchedTable.exposedIn(update.from, written) }, items),
    context,
  );

  const env = environmentOf(context);
  function compileValue(value: Expression, row: readonly RowColumn[]): CompiledExpression {
    const slot = computed.indexOf(value);
    if (slot === -1) return compileExpression(value, row, env);
    const { type, nullable } = query.columns[firstComputed + slot];
    return { type, nullable, evaluate: (values) => values[row.length + slot] };
  }
  const steps = targets.map(({ matched, assignments }) => {
    const row = rowColumnsOf(matched.editor.target, matched.alias);
    return {
      matched,
      updater: new RowUpdater(matched.editor, assignments, (value) => compileValue(value, row), update.ignore, context),
    };
  });

  function* run(): Execution {
    checkSafeUpdate(update, written, context);
    const writers = yield* MatchedTable.openAll(written);
    let found = 0;
    let changed = 0;
    for (const batch of MatchedTable.rowsFor(written, query, context)) {
      for (const values of batch) {
        const extra = values.slice(firstComputed);
        for (let i = 0; i < steps.length; i++) {
          for (const row of steps[i].matched.rowsOf(values)) {
            context.rowNumber = ++found;
            if (yield* steps[i].updater.apply(writers[i], row, extra)) changed++;
          }
        }
        if (context.resumer.isDue) yield PAUSE;
      }
      yield PAUSE;
    }
    const info = `Rows matched: ${found}  Changed: ${changed}  Warnings: ${context.diagnostics.count}`;
    yield { kind: 'outcome', affectedRows: context.options.countFoundRows ? found : changed, info };
  }
  return { run };
}
