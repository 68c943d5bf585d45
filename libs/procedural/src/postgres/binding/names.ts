import { type ColumnReference, type Expression, SqlError } from '@rowhouse/sql';
import { type Field, resolveField, type Scalar, type Scope } from '@rowhouse/sql/binding';
import { sameName } from '@rowhouse/sql/extension';
import { fail } from '../errors.ts';
import { formOf, type OwnStar, own } from '../syntax/ast.ts';
import { computed, typeOfScalar } from './coercion.ts';
import { fieldsOfRecord, recordScalar } from './containers.ts';
import { environmentAt } from './environment.ts';

const UNKNOWN_COLUMN = 1054;

/** The fields of the tables that a function of single values made. */
export const scalarTables: WeakSet<readonly Field[]> = new WeakSet();

function tableFields(alias: string, scope: Scope | undefined): readonly Field[] | undefined {
  if (!scope) return undefined;
  const fields = scope.names.tables.find((named) => sameName(named.alias, alias))?.fields;
  if (!fields) return tableFields(alias, scope.outer);
  return scalarTables.has(fields) ? fields : fields.filter((field) => !field.schema?.hidden);
}

/** A view's names were settled when it was made, so no variable reaches into it. */
const variablesAt = (scope: Scope) => (scope.views.length === 0 ? environmentAt(scope).variables : undefined);

/** What `name.*` stands for. */
export function fieldsNamed(name: string, scope: Scope): readonly Field[] {
  return tableFields(name, scope) ?? variablesAt(scope)?.fields(name) ?? missingTable(name);
}

function missingTable(name: string): never {
  fail('42P01', `missing FROM-clause entry for table "${name}"`);
}

export function wholeRow(name: string, scope: Scope): Scalar {
  const env = environmentAt(scope);
  const fields = tableFields(name, scope);
  if (!fields) return variablesAt(scope)?.read({ kind: 'column', name }) ?? missingTable(name);
  if (scalarTables.has(fields)) return fields[0].value;
  const record = recordScalar(
    fields,
    env,
    fields.every(({ origin }) => origin?.alias === name) ? fields[0]?.origin?.table : undefined,
  );
  // Where an outer join found no row, the whole row is NULL. A NOT NULL column that is NULL shows it.
  const witness = fields.find(({ schema, value }) => schema?.nullable === false && value.nullable)?.value;
  if (!witness) return record;
  return computed(
    'row if matched',
    typeOfScalar(record),
    [witness, record],
    env,
    ([shows, whole]) =>
      (row) =>
        shows(row) === null ? null : whole(row),
  );
}

function findColumn(reference: ColumnReference, scope: Scope): Scalar | undefined {
  try {
    return resolveField(reference, scope).value;
  } catch (error) {
    if (error instanceof SqlError && error.code === UNKNOWN_COLUMN) return undefined;
    throw error;
  }
}

export function bindName(reference: ColumnReference, scope: Scope): Scalar {
  const { table, name } = reference;
  const variables = variablesAt(scope);
  const readsTables =
    scope.names.tables.length + scope.names.fields.length > 0 ||
    scope.outer !== undefined ||
    scope.clause === 'order clause';
  const column = readsTables ? findColumn(reference, scope) : undefined;
  if (column && (variables?.onConflict === 'use_column' || table !== undefined)) return column;
  const variable = variables?.read(reference);
  if (variable && column && variables?.onConflict === 'error') {
    fail('42702', `column reference "${name}" is ambiguous`, {
      detail: 'It could refer to either a PL/pgSQL variable or a table column.',
    });
  }
  const found = variable ?? column;
  if (found) return found;
  if (table === undefined)
    return tableFields(name, scope) ? wholeRow(name, scope) : fail('42703', `column "${name}" does not exist`);
  if (tableFields(table, scope)) fail('42703', `column ${table}.${name} does not exist`);
  return missingTable(table);
}

export function bindStar(item: OwnStar, scope: Scope): readonly Field[] | undefined {
  if (item.expand) return item.expand(scope);
  if (item.of) return fieldsOfRecord(scope.binder.expression(item.of, scope), environmentAt(scope));
  if (item.table !== undefined) return fieldsNamed(item.table, scope);
  return scope.names.tables.length === 0 ? fail('42601', 'SELECT * with no tables specified is not valid') : undefined;
}

/** A list of values, with each `r.*` spread into its fields. */
export function spread(items: readonly Expression[], fieldsOf: (name: string) => readonly Field[]): Expression[] {
  return items.flatMap((item) => {
    const form = formOf(item);
    return form?.is === 'wholeRow'
      ? fieldsOf(form.name).map(({ value }) => own({ is: 'bound', bind: () => value }))
      : item;
  });
}
