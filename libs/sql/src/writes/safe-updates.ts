import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { type Delete, descendantsOf, type Update } from '../parser/index.ts';
import type { MatchedTable } from './matched-rows.ts';

/** `sql_safe_updates`, which graphical clients turn on: a change needs a LIMIT, or a WHERE on the start of a key. */
export function checkSafeUpdate(
  { where, limit, from }: Update | Delete,
  targets: readonly MatchedTable[],
  context: StatementContext,
): void {
  if (limit || !context.variable('sql_safe_updates')) return;
  const named = (where ? [...descendantsOf(where)] : []).flatMap((node) =>
    node.kind === 'column' ? node.name.toLowerCase() : [],
  );
  const isKeyed = ({ editor: { target } }: MatchedTable): boolean => {
    const { columns, indexes } = target.table.schema;
    return indexes.some((index) => named.includes(columns[index.columns[0]].name.toLowerCase()));
  };
  // A join may reach its table through another's key.
  if (from.kind === 'join' ? where : targets.every(isKeyed)) return;
  throw new SqlError(
    1175,
    'You are using safe update mode and you tried to update a table without a WHERE that uses a KEY column. Add one, or a LIMIT, or SET sql_safe_updates = 0.',
  );
}
