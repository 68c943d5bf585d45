import type { FoundTable } from '../engine/catalog.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { unsupported } from '../errors.ts';
import type { AlterAction } from '../parser/index.ts';
import type { IndexSchema, Work } from '../source/index.ts';
import { addIndex } from './indexes.ts';
import { sameName } from './names.ts';
import { TableDraft } from './table-draft.ts';

/** Creates or drops an index that a driver keeps. False if the statement is about something else. */
export function* alterDriverIndex(
  found: FoundTable,
  actions: readonly AlterAction[],
  context: StatementContext,
): Work<boolean> {
  const [action] = actions;
  if (actions.length !== 1) return false;
  const { indexDrivers } = context.server;
  const database = found.database.name;
  // Drivers see the source's own table, without their indexes.
  const table = context.source.database(database)?.table(found.table.name) ?? found.table;
  if (action.kind === 'dropConstraint' && action.type === 'index' && !found.table.openWriter) {
    for (const driver of indexDrivers) {
      const index = driver.indexes(database, table).find(({ schema }) => sameName(schema.name, action.name));
      if (!index) continue;
      driver.drop(database, table, index.schema.name);
      return true;
    }
  }
  const definition =
    action.kind === 'addConstraint' && action.constraint.kind === 'index' ? action.constraint : undefined;
  if (!definition?.driver) return false;
  const { id, options } = definition.driver;
  const driver = indexDrivers.find((known) => known.id === id);
  if (!driver) throw unsupported(`indexes USING ${id.toUpperCase()}`);
  if (found.table.openWriter) throw unsupported("a driver's index on a table that can be written to");
  if (definition.type !== 'plain' || definition.parts.some(({ column }) => typeof column !== 'string'))
    throw unsupported("a driver's index that is UNIQUE or on an expression");
  const draft = new TableDraft(table.name, found.table.schema);
  addIndex(draft, definition, [], context);
  if (draft.indexes.length > found.table.schema.indexes.length)
    yield* driver.create(database, table, draft.toSchema().indexes.at(-1) as IndexSchema, options);
  return true;
}
