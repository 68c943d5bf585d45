import type { StatementContext } from '../engine/statement-context.ts';
import { unsupported } from '../errors.ts';
import type { ObjectName } from '../parser/index.ts';
import { parseView } from '../parser/parse.ts';
import { checkNewTableName, editorOf } from './editing.ts';
import { sameName } from './names.ts';
import { moveTriggers } from './table-triggers.ts';
import { viewDefinition } from './views.ts';

export function renameTable(from: ObjectName, to: ObjectName, context: StatementContext): void {
  const { catalog } = context;
  const home = catalog.database(from.database);
  if (catalog.database(to.database).name !== home.name) throw unsupported('moving a table to another database');
  const found = catalog.findTable(from);
  if (!found?.temporary) {
    for (const privilege of ['ALTER', 'DROP']) catalog.require(privilege, home.name, from.name);
    for (const privilege of ['CREATE', 'INSERT']) catalog.require(privilege, home.name, to.name);
  }
  const view = found ? undefined : catalog.findObject('view', from);
  if (!found && !view) throw catalog.noSuchTable(from);
  const database = found?.database ?? home;
  if (from.name === to.name || !sameName(from.name, to.name)) checkNewTableName(database, to.name);
  const editor = editorOf(database);
  if (view) {
    editor.dropObject('view', view.name);
    editor.putObject({ ...view, name: to.name, definition: viewDefinition(to.name, parseView(view)) });
  } else if (found) {
    const { name } = found.table;
    editor.renameTable(name, to.name);
    moveTriggers(database, name, to.name);
  }
}
