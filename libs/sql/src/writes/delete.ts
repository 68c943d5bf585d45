import type { CompiledStatement, Execution } from '../engine/execution.ts';
import { compileSubordinateQuery } from '../engine/parts.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import type { Delete, SelectItem } from '../parser/index.ts';
import { PAUSE } from '../source/index.ts';
import { MatchedTable } from './matched-rows.ts';
import { rowsReadBy } from './rows-read.ts';
import { checkSafeUpdate } from './safe-updates.ts';
import { aliasOf, tablesIn } from './view-columns.ts';

export function compileDelete(statement: Delete, context: StatementContext): CompiledStatement {
  const tables = tablesIn(statement.from);
  const named = statement.targets?.map(({ name }) => {
    const table = tables.find((table) => aliasOf(table).toLowerCase() === name.toLowerCase());
    if (!table) throw new SqlError(1109, `Unknown table '${name}' in MULTI DELETE`);
    return table;
  });
  const items: SelectItem[] = [];
  const targets = [...new Set(named ?? tables)].map(
    (table) => new MatchedTable(table, { privileges: ['DELETE'] }, items, tables.length > 1, context),
  );
  const triggers = targets.map(({ editor }) => editor.triggers('delete'));
  const query = compileSubordinateQuery(
    rowsReadBy({ ...statement, from: MatchedTable.exposedIn(statement.from, targets) }, items),
    context,
  );

  function* run(): Execution {
    checkSafeUpdate(statement, targets, context);
    yield* MatchedTable.openAll(targets);
    let affectedRows = 0;
    for (const batch of MatchedTable.rowsFor(targets, query, context)) {
      for (const values of batch) {
        for (let i = 0; i < targets.length; i++) {
          const [{ editor }, { before, after }] = [targets[i], triggers[i]];
          for (const row of targets[i].rowsOf(values)) {
            if (before && (yield* before(row, undefined)) === 'skip') continue;
            if (!statement.ignore) yield* editor.delete(row);
            else if (!(yield* editor.attempt(editor.delete(row)))) continue;
            affectedRows++;
            if (after) yield* after(row, undefined);
          }
        }
      }
      yield PAUSE;
    }
    yield { kind: 'outcome', affectedRows };
  }
  return { run };
}
