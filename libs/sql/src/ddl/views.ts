import { environmentOf } from '../engine/environment.ts';
import type { ResultColumn } from '../engine/execution.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { compileQuery } from '../executor/index.ts';
import { type CreateView, type ObjectName, type Query, quoteName } from '../parser/index.ts';
import { editorOf, hasView, isNameTaken, tableExists, wrongObject } from './editing.ts';
import { checkName, repeatedName } from './names.ts';

/** A CREATE statement for the view under the given name. */
export function viewDefinition(name: string, { columns, queryText, checkOption, security }: CreateView): string {
  const list = columns ? ` (${columns.map(quoteName).join(',')})` : '';
  return `CREATE ${security === 'invoker' ? 'SQL SECURITY INVOKER ' : ''}VIEW ${quoteName(name)}${list} AS ${queryText}${checkOption ? ` WITH ${checkOption.toUpperCase()} CHECK OPTION` : ''}`;
}

export function viewColumns(name: ObjectName, context: StatementContext): readonly ResultColumn[] {
  const all: Query = { kind: 'select', distinct: false, items: [{ kind: 'star' }], from: { kind: 'table', ...name } };
  return compileQuery(all, environmentOf(context)).columns;
}

function mentionsVariable(node: unknown): boolean {
  if (typeof node !== 'object' || node === null || node instanceof Uint8Array) return false;
  if ('kind' in node && ['parameter', 'userVariable', 'systemVariable', 'assign'].includes(node.kind as string))
    return true;
  return Object.values(node).some(mentionsVariable);
}

/** A view's names are read in its own database, whichever is current. */
function checkQuery({ query, columns }: CreateView, database: string, context: StatementContext): void {
  if (mentionsVariable(query)) throw new SqlError(1351, "View's SELECT contains a variable or parameter");
  const current = context.database;
  context.database = database;
  try {
    const selected = compileQuery(query, environmentOf(context)).columns.map((column) => column.name);
    if (columns && columns.length !== selected.length) {
      throw new SqlError(1353, "View's SELECT and view's field list have different column counts");
    }
    const repeated = repeatedName(columns ?? selected);
    if (repeated) throw new SqlError(1060, `Duplicate column name '${repeated}'`);
  } finally {
    context.database = current;
  }
}

export function createView(statement: CreateView, context: StatementContext): void {
  const { catalog } = context;
  const { view, existing } = statement;
  const database = catalog.database(view.database);
  catalog.require('CREATE VIEW', database.name, view.name);
  checkName('table', view.name);
  const replaces = isNameTaken(database, view.name);
  if (replaces) {
    const error = tableExists(view.name);
    if (existing === 'refuse') throw error;
    if (existing === 'keep') {
      context.warn(error.code, error.message, 'Note');
      return;
    }
    if (!hasView(database, view.name)) throw wrongObject(database, view.name, 'VIEW');
    catalog.require('DROP', database.name, view.name);
  } else if (existing === 'require') throw catalog.noSuchTable(view);
  checkQuery(statement, database.name, context);
  const definition = existing === 'require' ? viewDefinition(view.name, statement) : statement.text;
  // As in Dolt, a view has no time, so that the same view made on two branches merges cleanly.
  editorOf(database).putObject({ kind: 'view', name: view.name, definition, sqlMode: context.sqlMode, createdAt: 0 });
  // Only a replacement can make a view depend on itself.
  if (replaces) viewColumns(view, context);
}
