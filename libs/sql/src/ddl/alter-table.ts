import { isDeepStrictEqual } from 'node:util';
import { addIntegers, type Integer } from '@rowhouse/values';
import type { StatementContext } from '../engine/statement-context.ts';
import type { AlterTable } from '../parser/index.ts';
import type { Table, Work } from '../source/index.ts';
import { applicable, applyActions } from './alter-actions.ts';
import { completeTable } from './complete-table.ts';
import { startingValue } from './create-table.ts';
import { alterDriverIndex } from './driver-indexes.ts';
import { editorOf, wrongObject } from './editing.ts';
import { greatestValue, verifyChecks, verifyForeignKey } from './existing-rows.ts';
import { checksForeignKeys, ForeignKeyDraft } from './foreign-keys.ts';
import { renameTable } from './rename-table.ts';
import { rowConversion } from './row-conversion.ts';
import { TableDraft } from './table-draft.ts';

export function* alterTable({ table: name, actions: written }: AlterTable, context: StatementContext): Work {
  const { catalog } = context;
  const onlyIndexes =
    written.length > 0 &&
    written.every((action) =>
      action.kind === 'addConstraint'
        ? action.constraint.kind === 'index'
        : action.kind === 'dropConstraint' && action.type === 'index',
    );
  const found = catalog.findTable(name);
  const home = catalog.databaseName(name.database);
  if (!found?.temporary && !(onlyIndexes && context.access?.allows('INDEX', home, name.name)))
    catalog.require('ALTER', home, name.name);
  if (!found) {
    throw catalog.findObject('view', name)
      ? wrongObject(catalog.database(home), name.name, 'BASE TABLE')
      : catalog.noSuchTable(name);
  }
  if (yield* alterDriverIndex(found, written, context)) return;
  const { database, table } = found;
  const draft = new TableDraft(table.name, table.schema);
  const keys = found.temporary ? undefined : new ForeignKeyDraft(draft, database, context);
  const actions = written.flatMap((action) => applicable(action, draft, keys, context));
  applyActions(draft, actions, keys, context);
  const constraints = actions.flatMap((action) => (action.kind === 'addConstraint' ? [action.constraint] : []));
  const schema = completeTable(draft, constraints, keys, context);
  const origins = draft.columns.map((column) => column.origin);

  const editor = editorOf(database);
  for (const key of keys?.dropped ?? []) editor.dropForeignKey(table.name, key.name);
  const asked = startingValue(
    actions.flatMap((action) => (action.kind === 'setOptions' ? (action.options.autoIncrement ?? []) : [])).at(-1),
  );
  const convert = rowConversion(draft, asked ?? 1, context);
  const nextAutoIncrement = yield* nextNumber(table, draft, asked);
  if (
    nextAutoIncrement !== undefined ||
    origins.some((origin, at) => origin !== at) ||
    !isDeepStrictEqual(schema, table.schema)
  ) {
    yield* editor.alterTable(table.name, { schema, origins, convert, nextAutoIncrement });
  }

  const altered = database.table(table.name) as Table;
  const counted = schema.columns.findIndex((column) => column.autoIncrement);
  if (counted >= 0 && convert) altered.openWriter?.().passAutoIncrement(yield* greatestValue(altered, counted));
  yield* verifyChecks(
    altered,
    schema.checks.filter((check) => check.enforced && (convert || !table.schema.checks.includes(check))),
    context,
  );
  for (const key of keys?.added ?? []) {
    if (checksForeignKeys(context)) yield* verifyForeignKey(database, altered, key);
    editor.addForeignKey(key);
  }
  const rename = actions.findLast((action) => action.kind === 'renameTable');
  if (rename && rename.newName.name !== table.name) renameTable(name, { database: home, ...rename.newName }, context);
}

/** `AUTO_INCREMENT = n` never goes below a value that is in use. */
function* nextNumber(table: Table, draft: TableDraft, asked: Integer | undefined): Work<Integer | undefined> {
  const counted = draft.columns.find((column) => column.schema.autoIncrement);
  if (asked === undefined || !counted) return undefined;
  if (counted.origin === undefined || table.schema.columns[counted.origin].type.kind !== 'integer') return asked;
  const least = addIntegers(yield* greatestValue(table, counted.origin), 1);
  return asked > least ? asked : least;
}
