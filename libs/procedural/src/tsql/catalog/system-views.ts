// The parts of `sys` and INFORMATION_SCHEMA that deployment scripts ask about.

import { computedTable, PRIMARY_INDEX, type StatementContext, type Table } from '@rowhouse/sql';
import type { Row } from '@rowhouse/values';
import { splitSchema } from '../syntax/names.ts';
import { fixedLength } from '../types/bytes.ts';
import {
  BIT,
  type DataType,
  INTEGER,
  isNumeric,
  isUnicode,
  LONG_TEXT,
  MAX,
  SYSNAME,
  typeOf,
} from '../types/data-type.ts';
import { type CatalogObject, constraintsIn, idOf, objectsOf, schemaNames } from './objects.ts';

export const TYPE_IDS: ReadonlyMap<string, number> = new Map(
  Object.entries({
    image: 34,
    text: 35,
    uniqueidentifier: 36,
    date: 40,
    time: 41,
    datetime2: 42,
    datetimeoffset: 43,
    tinyint: 48,
    smallint: 52,
    int: 56,
    smalldatetime: 58,
    real: 59,
    money: 60,
    datetime: 61,
    float: 62,
    ntext: 99,
    bit: 104,
    decimal: 106,
    numeric: 108,
    smallmoney: 122,
    bigint: 127,
    varbinary: 165,
    varchar: 167,
    binary: 173,
    char: 175,
    nvarchar: 231,
    nchar: 239,
    xml: 241,
    sysname: 256,
  }),
);

/** In bytes, or -1 for MAX. */
export function columnLength(type: DataType): number {
  if (type.size === MAX) return type.name.endsWith('text') ? 16 : -1;
  return type.family === 'text' || type.family === 'bytes' ? type.size * (isUnicode(type) ? 2 : 1) : fixedLength(type);
}

type View = readonly [columns: string, rows: (context: StatementContext) => Row[]];

const objects = (
  list: (context: StatementContext) => CatalogObject[],
  type?: string,
  columns = 'name object_id schema_id parent_object_id type',
): View => [
  columns,
  (context) =>
    list(context)
      .filter((object) => (type ? object.type === type : object.type !== 'TT'))
      .map(({ id, name, type: own, parent = 0 }) => [
        splitSchema(name).name,
        id,
        idOf(splitSchema(name).schema),
        parent,
        own,
        own,
      ]),
];
const everything = (context: StatementContext): CatalogObject[] => [...objectsOf(context), ...constraintsIn(context)];
const perObject =
  (rows: (object: CatalogObject) => Row[] | undefined): View[1] =>
  (context) =>
    objectsOf(context).flatMap((object) => rows(object) ?? []);

const described = (columns: string, rows: (object: CatalogObject) => Row[] | undefined): View => [
  columns,
  (context) =>
    perObject((object) =>
      rows(object)?.map((row) => [
        context.database ?? null,
        splitSchema(object.name).schema,
        splitSchema(object.name).name,
        ...row,
      ]),
    )(context),
];
const TABLE_NAMES = 'TABLE_CATALOG TABLE_SCHEMA TABLE_NAME';

/** MySQL's own would give the database's name where scripts look for `dbo`. */
const INFORMATION_SCHEMA: Readonly<Record<string, View>> = {
  tables: described(`${TABLE_NAMES} TABLE_TYPE`, ({ type }) => ({ U: [['BASE TABLE']], V: [['VIEW']] })[type]),
  views: described(`${TABLE_NAMES} VIEW_DEFINITION`, ({ type, definition = null }) =>
    type === 'V' ? [[definition]] : [],
  ),
  routines: described(
    'ROUTINE_CATALOG ROUTINE_SCHEMA ROUTINE_NAME ROUTINE_TYPE ROUTINE_DEFINITION',
    ({ type, definition = null }) =>
      type === 'P' || type.includes('F') ? [[type === 'P' ? 'PROCEDURE' : 'FUNCTION', definition]] : [],
  ),
  columns: described(
    `${TABLE_NAMES} COLUMN_NAME ORDINAL_POSITION IS_NULLABLE DATA_TYPE CHARACTER_MAXIMUM_LENGTH NUMERIC_PRECISION NUMERIC_SCALE`,
    ({ table }) =>
      table?.schema.columns.map((column, at) => {
        const type = typeOf(column.type);
        const length = type.family !== 'text' && type.family !== 'bytes' ? null : type.size === MAX ? -1 : type.size;
        return [
          column.name,
          at + 1,
          column.nullable ? 'YES' : 'NO',
          type.name,
          length,
          ...(isNumeric(type) ? [type.size, type.scale] : [null, null]),
        ];
      }),
  ),
};

const SYS: Readonly<Record<string, View>> = {
  objects: objects(everything),
  tables: objects(objectsOf, 'U'),
  views: objects(objectsOf, 'V'),
  procedures: objects(objectsOf, 'P'),
  triggers: objects(objectsOf, 'TR'),
  schemas: ['name schema_id', (context) => schemaNames(context).map((name) => [name, idOf(name)])],
  databases: ['name database_id', (context) => context.catalog.databaseNames().map((name) => [name, idOf(name)])],
  sql_modules: ['object_id definition', perObject(({ id, definition }) => (definition ? [[id, definition]] : []))],
  types: [
    'name system_type_id user_type_id is_user_defined',
    (context) => [
      ...[...TYPE_IDS].map(([name, id]) => [name, id, id, 0]),
      ...perObject(({ id, name, type }) => (type === 'TT' ? [[splitSchema(name).name, id, id, 1]] : []))(context),
    ],
  ],
  columns: [
    'object_id name column_id system_type_id user_type_id max_length precision scale is_nullable is_identity is_computed',
    perObject(({ id, table }) =>
      table?.schema.columns.map((column, at) => {
        const type = typeOf(column.type);
        const typeId = TYPE_IDS.get(type.name) ?? null;
        const flags = [column.nullable, column.autoIncrement, column.generated].map((flag) => Number(Boolean(flag)));
        return [
          id,
          column.name,
          at + 1,
          typeId,
          typeId,
          columnLength(type),
          isNumeric(type) ? type.size : 0,
          type.scale,
          ...flags,
        ];
      }),
    ),
  ],
  indexes: [
    'object_id name index_id is_unique is_primary_key',
    perObject(({ id, table }) =>
      table?.schema.indexes.map(({ name, unique }, at) => [
        id,
        name,
        at + 1,
        Number(unique),
        Number(name === PRIMARY_INDEX),
      ]),
    ),
  ],
  foreign_keys: objects(constraintsIn, 'F'),
  check_constraints: objects(constraintsIn, 'C'),
  default_constraints: objects(constraintsIn, 'D'),
};

/** By names in lower case, as in `sys.tables`. */
const VIEWS = new Map<string, View>([
  ['sysobjects', objects(everything, undefined, 'name id uid parent_obj type xtype')],
  ...Object.entries(SYS).map(([name, view]) => [`sys.${name}`, view] as const),
  ...Object.entries(INFORMATION_SCHEMA).map(([name, view]) => [`information_schema.${name}`, view] as const),
]);

export const isSystemView = (name: string): boolean => VIEWS.has(name);

function columnType(name: string): DataType {
  if (/definition$/i.test(name)) return LONG_TEXT;
  if (/(name|type|catalog|schema)$/i.test(name) || name === 'IS_NULLABLE') return SYSNAME;
  return name.startsWith('is_') ? BIT : INTEGER;
}

export function systemView(name: string, context: StatementContext): Table {
  const [names, rows] = VIEWS.get(name) as View;
  const columns = names.split(' ').map((column) => ({ name: column, type: columnType(column).sql, nullable: true }));
  return computedTable(name, columns, () => rows(context));
}
