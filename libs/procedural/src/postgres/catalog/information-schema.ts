import { NAMESPACES, type PgType, typeOf } from '../types/types.ts';
import type { Entry, Listing } from './listing.ts';
import { eachColumn, shortName } from './pg-catalog.ts';
import { ALWAYS_IDENTITY } from './portable.ts';
import type { Constraint, Survey } from './survey.ts';

const CONSTRAINT_TYPES = { p: 'PRIMARY KEY', u: 'UNIQUE', f: 'FOREIGN KEY', c: 'CHECK' } as const;
const BITS: Readonly<Record<string, number>> = { int2: 16, int4: 32, int8: 64, float4: 24, float8: 53 };
const OF_TABLE = 'table_catalog table_schema table_name';
const OF_CONSTRAINT = 'constraint_catalog constraint_schema constraint_name';

const yesOrNo = (yes: unknown): string => (yes ? 'YES' : 'NO');
const dataType = (type: PgType): string =>
  type.kind === 'array' ? 'ARRAY' : type.kind === 'enum' || type.kind === 'record' ? 'USER-DEFINED' : type.name;
const ofTable = ({ database }: Survey, name: string): Entry => ({
  table_catalog: database?.name,
  table_schema: 'public',
  table_name: name,
});
const ofConstraint = (survey: Survey, { name, table }: Constraint): Entry => ({
  ...ofTable(survey, table.name),
  constraint_catalog: survey.database?.name,
  constraint_schema: 'public',
  constraint_name: name,
});

/** In PostgreSQL's terms, where a schema is not a database. */
export const INFORMATION_SCHEMA: Readonly<Record<string, Listing>> = {
  schemata: {
    columns: { name: 'catalog_name schema_name' },
    entries: ({ database }) =>
      Object.keys(NAMESPACES).map((name) => ({ catalog_name: database?.name, schema_name: name })),
  },
  tables: {
    columns: { name: OF_TABLE, text: 'table_type' },
    entries: (survey) =>
      survey.relations.flatMap(({ name, kind }) =>
        kind === 'r' || kind === 'v'
          ? { ...ofTable(survey, name), table_type: kind === 'r' ? 'BASE TABLE' : 'VIEW' }
          : [],
      ),
  },
  views: {
    columns: { name: OF_TABLE, text: 'view_definition' },
    entries: (survey) =>
      survey.relations
        .filter(({ kind }) => kind === 'v')
        .map(({ name, definition }) => ({ ...ofTable(survey, name), view_definition: definition })),
  },
  columns: {
    columns: {
      name: `${OF_TABLE} column_name udt_name`,
      text: 'column_default is_nullable data_type is_identity is_generated',
      int4: 'ordinal_position character_maximum_length numeric_precision numeric_scale',
    },
    entries: (survey) =>
      eachColumn(survey, (relation, column, position) => {
        const type = typeOf(column.type);
        const [size, scale] = type.modifiers ?? [];
        if (relation.kind === 'i') return [];
        return {
          ...ofTable(survey, relation.name),
          column_name: column.name,
          ordinal_position: position,
          column_default: column.generated ? null : survey.defaultOf(relation, column),
          is_nullable: yesOrNo(column.nullable),
          data_type: dataType(type),
          udt_name: shortName(type),
          character_maximum_length: type.category === 'S' ? size : null,
          numeric_precision: type.kind === 'numeric' ? size : BITS[type.kind],
          numeric_scale: type.kind.startsWith('int') && type.category === 'N' ? 0 : scale,
          is_identity: yesOrNo(column.type.declared === ALWAYS_IDENTITY),
          is_generated: column.generated ? 'ALWAYS' : 'NEVER',
        };
      }),
  },
  table_constraints: {
    columns: { name: `${OF_CONSTRAINT} ${OF_TABLE}`, text: 'constraint_type' },
    entries: (survey) =>
      survey.constraints.map((constraint) => ({
        ...ofConstraint(survey, constraint),
        constraint_type: CONSTRAINT_TYPES[constraint.kind],
      })),
  },
  key_column_usage: {
    columns: { name: `${OF_CONSTRAINT} ${OF_TABLE} column_name`, int4: 'ordinal_position' },
    entries: (survey) =>
      survey.constraints.flatMap((constraint) =>
        constraint.columns.map((name, at) => ({
          ...ofConstraint(survey, constraint),
          column_name: name,
          ordinal_position: at + 1,
        })),
      ),
  },
  constraint_column_usage: {
    columns: { name: `${OF_TABLE} column_name ${OF_CONSTRAINT}` },
    entries: (survey) =>
      survey.constraints.flatMap((constraint) =>
        (constraint.key?.parentColumns ?? constraint.columns).map((name) => ({
          ...ofConstraint(survey, constraint),
          table_name: constraint.key?.parentTable ?? constraint.table.name,
          column_name: name,
        })),
      ),
  },
  routines: {
    columns: { name: 'routine_catalog routine_schema routine_name', text: 'routine_type data_type routine_definition' },
    entries: ({ routines, database }) =>
      routines.map(({ routine: { definition, returns } }) => ({
        routine_catalog: database?.name,
        routine_schema: 'public',
        routine_name: definition.name,
        routine_type: definition.type.toUpperCase(),
        data_type: definition.type === 'procedure' ? null : returns.name === 'record' ? 'record' : dataType(returns),
        routine_definition: definition.body,
      })),
  },
  triggers: {
    columns: {
      name: 'trigger_schema trigger_name event_object_schema event_object_table',
      text: 'event_manipulation action_orientation action_timing',
    },
    entries: ({ triggers }) =>
      triggers.flatMap(({ table, trigger: { name, events, level, timing } }) =>
        events.map((event) => ({
          trigger_schema: 'public',
          trigger_name: name,
          event_object_schema: 'public',
          event_object_table: table.name,
          event_manipulation: event.toUpperCase(),
          action_orientation: level.toUpperCase(),
          action_timing: timing.toUpperCase(),
        })),
      ),
  },
};
