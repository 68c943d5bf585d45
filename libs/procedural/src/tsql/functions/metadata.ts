import { columnPosition, type ScalarFunction, type Table } from '@rowhouse/sql';
import type { FunctionTable } from '@rowhouse/sql/extension';
import { Decimal, type Integer, subtractIntegers, type Value } from '@rowhouse/values';
import { type CatalogObject, findObject, idOf, objectsOf, schemaNames } from '../catalog/objects.ts';
import { columnLength, TYPE_IDS } from '../catalog/system-views.ts';
import { notSupported } from '../errors.ts';
import { sessionOf } from '../runtime/session.ts';
import { splitSchema } from '../syntax/names.ts';
import { INTEGER, LONG_TEXT, SYSNAME, typeOf } from '../types/data-type.ts';
import { type Identity, identityOf } from '../writes/identity.ts';
import { type Call, define, perStatement } from './define.ts';
import { IDENTITY_TYPE } from './system.ts';

/** The types of object for which each holds. */
const OBJECT_PROPERTIES = new Map(
  Object.entries({
    istable: ['U'],
    isusertable: ['U'],
    tablehasidentity: ['U'],
    isview: ['V'],
    isprocedure: ['P'],
    istrigger: ['TR'],
    isscalarfunction: ['FN'],
    isinlinefunction: ['IF'],
    istablefunction: ['IF', 'TF'],
    ismsshipped: [] as string[],
  }),
);

const objectWithId = (id: number, { context }: Call): CatalogObject | undefined =>
  objectsOf(context).find((object) => object.id === id);
const tableNamed = (name: string, { context }: Call): Table | undefined => findObject(name, context)?.table;

function identityFact(read: (identity: Identity, table: Table) => Integer): ScalarFunction {
  return define(['text'], IDENTITY_TYPE, (name, call): Value => {
    const table = tableNamed(name, call);
    const identity = table && identityOf(table.schema);
    return identity ? new Decimal(read(identity, table)) : null;
  });
}

const READERS: FunctionTable = {
  object_id: define(['text', 'text?'], INTEGER, (name, kind, { context }) => {
    const object = findObject(name, context);
    return object && (kind === undefined || object.type === kind.trim().toUpperCase()) ? object.id : null;
  }),
  object_name: define(['whole'], SYSNAME, (id, call) => splitSchema(objectWithId(id, call)?.name ?? '').name || null),
  object_schema_name: define(['whole'], SYSNAME, (id, call) => {
    const object = objectWithId(id, call);
    return object ? splitSchema(object.name).schema : null;
  }),
  object_definition: define(['whole'], LONG_TEXT, (id, call) => objectWithId(id, call)?.definition ?? null),
  col_name: define(
    ['whole', 'whole'],
    SYSNAME,
    (id, position, call) => objectWithId(id, call)?.table?.schema.columns[position - 1]?.name ?? null,
  ),
  col_length: define(['text', 'text'], INTEGER, (name, column, call) => {
    const schema = tableNamed(name, call)?.schema;
    const found = schema?.columns[columnPosition(schema, column)];
    return found ? columnLength(typeOf(found.type)) : null;
  }),
  objectproperty: define(['whole', 'text'], INTEGER, (id, property, call) => {
    const types = OBJECT_PROPERTIES.get(property.toLowerCase());
    if (!types) throw notSupported(`The property ${property}`);
    const object = objectWithId(id, call);
    if (!object) return null;
    return Number(
      types.includes(object.type) &&
        (property.toLowerCase() !== 'tablehasidentity' || identityOf((object.table as Table).schema) !== undefined),
    );
  }),
  type_id: define(['text'], INTEGER, (name, { context }) => {
    const object = TYPE_IDS.has(name.toLowerCase()) ? undefined : findObject(name, context);
    return TYPE_IDS.get(name.toLowerCase()) ?? (object?.type === 'TT' ? object.id : null);
  }),
  type_name: define(['whole'], SYSNAME, (id) => [...TYPE_IDS].find(([, known]) => known === id)?.[0] ?? null),
  schema_id: define(['text?'], INTEGER, (name = 'dbo', { context }) =>
    schemaNames(context).some((known) => known.toLowerCase() === name.toLowerCase()) ? idOf(name) : null,
  ),
  schema_name: define(['whole?'], SYSNAME, (id, { context }) =>
    id === undefined ? 'dbo' : (schemaNames(context).find((name) => idOf(name) === id) ?? null),
  ),
  db_id: define(['text?'], INTEGER, (given, { context }) => {
    const name = context.catalog
      .databaseNames()
      .find((known) => known.toLowerCase() === (given ?? context.database)?.toLowerCase());
    return name === undefined ? null : idOf(name);
  }),
  ident_seed: identityFact(({ seed }) => seed),
  ident_incr: identityFact(({ step }) => step),
  ident_current: identityFact(({ seed }, table) => {
    const last = subtractIntegers(table.nextAutoIncrement?.() ?? 1, 1);
    return typeof last === 'number' ? Math.max(last, seed) : last;
  }),
  '@@procid': define([], INTEGER, ({ context }) => idOf(sessionOf(context).current.routine?.name ?? '')),
};

/** They read the catalog, so they must run inside a statement. */
export const METADATA: FunctionTable = Object.fromEntries(
  Object.entries(READERS).map(([name, definition]) => [name, perStatement(definition)]),
);
