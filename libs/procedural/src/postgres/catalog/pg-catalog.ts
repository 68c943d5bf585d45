// As much of pg_catalog as psql and common drivers read. A listing without entries is of something that Rowhouse lacks.

import { PRIMARY_INDEX, type Table } from '@rowhouse/sql';
import { sameName } from '@rowhouse/sql/extension';
import { toInteger } from '@rowhouse/values';
import { arrayOf, NAMESPACES, oidOf, type PgType, packedModifier, TYPES, typeOf } from '../types/types.ts';
import type { Entry, Listing } from './listing.ts';
import { ALWAYS_IDENTITY, userComment } from './portable.ts';
import { type Relation, relationOid, type Survey } from './survey.ts';

const OWNER_OID = 10;
const ACTION_LETTERS = { cascade: 'c', restrict: 'r', 'set null': 'n', 'set default': 'd', 'no action': 'a' } as const;
const FIXED_BYTES: Readonly<Record<string, number>> = {
  bool: 1,
  int2: 2,
  int4: 4,
  float4: 4,
  date: 4,
  enum: 4,
  int8: 8,
  float8: 8,
  time: 8,
  timestamp: 8,
  timestamptz: 8,
  uuid: 16,
  interval: 16,
};
const ACCESS_METHODS = { r: 2, i: 403, v: 0, S: 0 } as const;

export const typeOid = (type: PgType): number => (type.domain ? oidOf(`type ${type.domain.name}`) : type.oid);
/** As in `int4` and `_text`. */
export const shortName = (type: PgType): string =>
  type.kind === 'array'
    ? `_${shortName(type.element)}`
    : (type.domain?.name ?? (type.kind === 'enum' || type.kind === 'record' ? type.name : type.kind));
const numbersOf = (table: Table | undefined, names: readonly string[]): number[] =>
  names.map((name) => (table?.schema.columns.findIndex((column) => sameName(column.name, name)) ?? -1) + 1);

export function allTypes(survey: Survey): { readonly type: PgType; readonly namespace: number }[] {
  const withArray = (type: PgType, namespace: number) =>
    [type, ...(type.category === 'P' || type.category === 'X' || type.domain ? [] : [arrayOf(type)])].map((each) => ({
      type: each,
      namespace,
    }));
  return [
    ...Object.values(TYPES).flatMap((type) => withArray(type, NAMESPACES.pg_catalog)),
    ...survey.types.flatMap((type) => withArray(type, NAMESPACES.public)),
  ];
}

export const eachColumn = (
  survey: Survey,
  entry: (relation: Relation, column: Relation['columns'][number], position: number) => Entry | Entry[],
): Entry[] =>
  survey.relations.flatMap((relation) =>
    relation.columns.flatMap<Entry>((column, at) => entry(relation, column, at + 1)),
  );

const ofKind = (survey: Survey, kind: Relation['kind']): Relation[] =>
  survey.relations.filter((relation) => relation.kind === kind);

const ROLES: Listing = {
  columns: {
    oid: 'oid',
    name: 'rolname',
    bool: 'rolsuper rolinherit rolcreaterole rolcreatedb rolcanlogin rolreplication rolbypassrls',
    int4: 'rolconnlimit',
    timestamptz: 'rolvaliduntil',
  },
  entries: ({ env: { context } }) => [
    {
      oid: OWNER_OID,
      rolname: context.userName,
      rolsuper: context.access?.allows('SUPER') ?? true,
      rolinherit: true,
      rolcreatedb: context.access?.allows('CREATE') ?? true,
      rolcanlogin: true,
      rolconnlimit: -1,
    },
  ],
};

export const PG_CATALOG: Readonly<Record<string, Listing>> = {
  pg_namespace: {
    columns: { oid: 'oid nspowner', name: 'nspname', 'text[]': 'nspacl' },
    entries: () => Object.entries(NAMESPACES).map(([nspname, oid]) => ({ oid, nspname, nspowner: OWNER_OID })),
  },
  pg_database: {
    columns: {
      oid: 'oid datdba dattablespace',
      name: 'datname',
      int4: 'encoding datconnlimit',
      text: 'datcollate datctype daticulocale datlocprovider',
      bool: 'datistemplate datallowconn',
      'text[]': 'datacl',
    },
    entries: ({
      env: {
        context: { catalog },
      },
    }) =>
      catalog
        .databaseNames()
        .filter((name) => !catalog.isSystemDatabase(name))
        .map((datname) => ({
          oid: oidOf(`database ${datname}`),
          datname,
          datdba: OWNER_OID,
          encoding: 6,
          datconnlimit: -1,
          datcollate: 'C',
          datctype: 'C',
          datlocprovider: 'c',
          datallowconn: true,
        })),
  },
  pg_class: {
    columns: {
      oid: 'oid relnamespace reltype reloftype relowner relam reltablespace reltoastrelid',
      name: 'relname',
      text: 'relkind relpersistence relreplident relpartbound',
      int2: 'relnatts relchecks',
      float4: 'reltuples',
      bool: 'relhasindex relhasrules relhastriggers relhassubclass relrowsecurity relforcerowsecurity relispartition',
      'text[]': 'reloptions relacl',
    },
    entries(survey) {
      const { constraints, triggers } = survey;
      return survey.relations.map(({ oid, name, kind, columns, table: owner }) => {
        const table = kind === 'r' ? owner : undefined;
        // psql looks for foreign keys only on a table that has triggers, as those are in PostgreSQL.
        const hasKeys = constraints.some(({ key }) => key && [key.table, key.parentTable].includes(name));
        return {
          oid,
          relname: name,
          relnamespace: NAMESPACES.public,
          relowner: OWNER_OID,
          relam: ACCESS_METHODS[kind],
          relkind: kind,
          relpersistence: 'p',
          relreplident: kind === 'r' ? 'd' : 'n',
          relnatts: columns.length,
          reltuples: table?.rowCount?.() ?? -1,
          relhasindex: Boolean(table?.schema.indexes.length),
          relchecks: constraints.filter((constraint) => constraint.table === table && constraint.kind === 'c').length,
          relhastriggers: hasKeys || triggers.some((trigger) => trigger.table === table),
        };
      });
    },
  },
  pg_attribute: {
    columns: {
      oid: 'attrelid atttypid attcollation',
      name: 'attname',
      int2: 'attnum',
      int4: 'atttypmod attndims attstattarget',
      bool: 'attnotnull atthasdef attisdropped',
      text: 'attidentity attgenerated attstorage attcompression',
    },
    entries: (survey) =>
      eachColumn(survey, (relation, column, attnum) => ({
        attrelid: relation.oid,
        attname: column.name,
        attnum,
        atttypid: typeOf(column.type).oid,
        atttypmod: packedModifier(typeOf(column.type)),
        attndims: Number(typeOf(column.type).kind === 'array'),
        attnotnull: !column.nullable,
        atthasdef: survey.defaultOf(relation, column) !== undefined,
        attidentity: column.type.declared === ALWAYS_IDENTITY ? 'a' : '',
        attgenerated: column.generated ? 's' : '',
        attstorage: 'p',
        attcompression: '',
        attstattarget: -1,
      })),
  },
  pg_attrdef: {
    columns: { oid: 'adrelid', int2: 'adnum', text: 'adbin' },
    entries: (survey) =>
      eachColumn(survey, (relation, column, adnum) => ({
        adrelid: relation.oid,
        adnum,
        adbin: survey.defaultOf(relation, column),
      })).filter(({ adbin }) => adbin),
  },
  pg_index: {
    columns: {
      oid: 'indexrelid indrelid',
      int2: 'indnatts indnkeyatts',
      bool: 'indisunique indisprimary indisclustered indisvalid indisreplident indnullsnotdistinct indimmediate',
      'int2[]': 'indkey indoption',
      'int8[]': 'indclass',
      text: 'indpred indexprs',
    },
    entries: (survey) =>
      ofKind(survey, 'i').map(({ oid, table, index, columns }) => ({
        indexrelid: oid,
        indrelid: relationOid(table?.name ?? ''),
        indnatts: columns.length,
        indnkeyatts: columns.length,
        indisunique: index?.unique,
        indisprimary: index?.name === PRIMARY_INDEX,
        indisvalid: true,
        indimmediate: true,
        indoption: columns.map(() => 0),
        indclass: columns.map(() => 0),
        indkey: numbersOf(
          table,
          columns.map(({ name, ofIndex }) => (ofIndex ? '' : name)),
        ),
      })),
  },
  pg_constraint: {
    columns: {
      oid: 'oid connamespace conrelid contypid conindid conparentid confrelid',
      name: 'conname',
      text: 'contype confupdtype confdeltype',
      bool: 'condeferrable condeferred convalidated',
      'int2[]': 'conkey confkey',
    },
    entries: ({ constraints, database }) =>
      constraints.map(({ oid, name, kind, table, columns, key }) => ({
        oid,
        conname: name,
        connamespace: NAMESPACES.public,
        contype: kind,
        conrelid: relationOid(table.name),
        conindid: kind === 'p' || kind === 'u' ? relationOid(name) : 0,
        convalidated: true,
        conkey: numbersOf(table, columns),
        confrelid: key && relationOid(key.parentTable),
        confkey: key && numbersOf(database?.table(key.parentTable), key.parentColumns),
        confupdtype: key && ACTION_LETTERS[key.onUpdate ?? 'no action'],
        confdeltype: key && ACTION_LETTERS[key.onDelete ?? 'no action'],
      })),
  },
  pg_type: {
    columns: {
      oid: 'oid typnamespace typowner typrelid typelem typarray typbasetype typcollation',
      name: 'typname',
      char: 'typtype typcategory typdelim',
      text: 'typdefault',
      int2: 'typlen',
      int4: 'typtypmod',
      bool: 'typnotnull',
    },
    entries: (survey) =>
      allTypes(survey).map(({ type, namespace }) => ({
        oid: typeOid(type),
        typname: shortName(type),
        typnamespace: namespace,
        typowner: OWNER_OID,
        typcategory: type.category,
        typdelim: ',',
        typtypmod: -1,
        typlen: FIXED_BYTES[type.kind] ?? -1,
        typtype: type.domain ? 'd' : 'CEP'.includes(type.category) ? type.category.toLowerCase() : 'b',
        typbasetype: type.domain && type.oid,
        typelem: type.kind === 'array' ? type.element.oid : 0,
        typarray: type.kind === 'array' || type.domain ? 0 : arrayOf(type).oid,
      })),
  },
  pg_enum: {
    columns: { oid: 'oid enumtypid', float4: 'enumsortorder', name: 'enumlabel' },
    entries: ({ types }) =>
      types.flatMap((type) =>
        type.kind === 'enum'
          ? type.members.map((enumlabel, at) => ({
              oid: oidOf(`${type.name} ${enumlabel}`),
              enumtypid: type.oid,
              enumsortorder: at + 1,
              enumlabel,
            }))
          : [],
      ),
  },
  pg_proc: {
    columns: {
      oid: 'oid pronamespace proowner prolang prorettype',
      name: 'proname',
      text: 'prokind provolatile prosrc',
      bool: 'proisstrict proretset prosecdef',
      int2: 'pronargs',
    },
    entries: ({ routines }) =>
      routines.map(({ oid, routine: { definition, returns, inputs } }) => ({
        oid,
        proname: definition.name,
        pronamespace: NAMESPACES.public,
        proowner: OWNER_OID,
        prolang: oidOf(definition.language),
        prorettype: returns.oid,
        prokind: definition.type[0],
        provolatile: definition.volatility[0],
        prosrc: definition.body,
        proisstrict: definition.strict,
        proretset: definition.returnsSet,
        pronargs: inputs.length,
      })),
  },
  pg_language: {
    columns: { oid: 'oid', name: 'lanname' },
    entries: () => ['sql', 'plpgsql'].map((lanname) => ({ oid: oidOf(lanname), lanname })),
  },
  pg_trigger: {
    columns: { oid: 'oid tgrelid tgparentid', name: 'tgname', text: 'tgenabled', bool: 'tgisinternal' },
    entries: ({ triggers }) =>
      triggers.map(({ oid, table, trigger }) => ({
        oid,
        tgrelid: relationOid(table.name),
        tgname: trigger.name,
        tgenabled: 'O',
      })),
  },
  pg_sequence: {
    columns: { oid: 'seqrelid seqtypid', int8: 'seqstart seqincrement seqmax seqmin seqcache', bool: 'seqcycle' },
    entries: ({ relations }) =>
      relations.flatMap(({ oid, limits }) =>
        limits
          ? {
              seqrelid: oid,
              seqtypid: limits.maximum === 2n ** 31n - 1n ? TYPES.int4.oid : TYPES.int8.oid,
              seqstart: toInteger(limits.start),
              seqincrement: toInteger(limits.increment),
              seqmax: toInteger(limits.maximum),
              seqmin: toInteger(limits.minimum),
              seqcache: 1,
              seqcycle: limits.cycles,
            }
          : [],
      ),
  },
  pg_am: {
    columns: { oid: 'oid', name: 'amname' },
    entries: () => [
      { oid: ACCESS_METHODS.r, amname: 'heap' },
      { oid: ACCESS_METHODS.i, amname: 'btree' },
    ],
  },
  pg_roles: ROLES,
  pg_settings: {
    columns: { text: 'name setting' },
    entries: ({
      env: {
        session: { settings },
      },
    }) => settings.names.map((name) => ({ name, setting: settings.get(name) })),
  },
  pg_tables: {
    columns: { name: 'schemaname tablename tableowner tablespace', bool: 'hasindexes' },
    entries: ({ tables, env }) =>
      tables.map(({ name, schema }) => ({
        schemaname: 'public',
        tablename: name,
        tableowner: env.context.userName,
        hasindexes: schema.indexes.length > 0,
      })),
  },
  pg_views: {
    columns: { name: 'schemaname viewname', text: 'definition' },
    entries: (survey) =>
      ofKind(survey, 'v').map(({ name, definition }) => ({ schemaname: 'public', viewname: name, definition })),
  },
  pg_indexes: {
    columns: { name: 'schemaname tablename indexname tablespace', text: 'indexdef' },
    entries: (survey) =>
      ofKind(survey, 'i').map(({ name, table, definition }) => ({
        schemaname: 'public',
        tablename: table?.name,
        indexname: name,
        indexdef: definition,
      })),
  },
  pg_description: {
    columns: { oid: 'objoid classoid', int4: 'objsubid', text: 'description' },
    entries: (survey) =>
      ofKind(survey, 'r')
        .flatMap(({ oid, table, columns }) =>
          [table?.schema.comment, ...columns.map(({ comment }) => userComment(comment))].map(
            (description, objsubid) => ({ objoid: oid, classoid: relationOid('pg_class'), objsubid, description }),
          ),
        )
        .filter(({ description }) => description),
  },
  pg_opclass: {
    columns: { oid: 'oid', name: 'opcname', bool: 'opcdefault' },
    entries: () => [{ oid: 0, opcname: 'default_ops', opcdefault: true }],
  },
  pg_tablespace: { columns: { oid: 'oid', name: 'spcname' } },
  pg_auth_members: { columns: { oid: 'roleid member' } },
  pg_collation: { columns: { oid: 'oid collnamespace', name: 'collname' } },
  pg_depend: { columns: { oid: 'classid objid refclassid refobjid', int4: 'objsubid refobjsubid', text: 'deptype' } },
  pg_extension: { columns: { oid: 'oid extnamespace', name: 'extname', text: 'extversion' } },
  pg_inherits: { columns: { oid: 'inhrelid inhparent', int4: 'inhseqno', bool: 'inhdetachpending' } },
  pg_matviews: { columns: { name: 'schemaname matviewname', text: 'definition' } },
  pg_policy: {
    columns: {
      oid: 'oid polrelid',
      name: 'polname',
      text: 'polcmd polqual polwithcheck',
      bool: 'polpermissive',
      'int8[]': 'polroles',
    },
  },
  pg_publication: { columns: { oid: 'oid', name: 'pubname', bool: 'puballtables' } },
  pg_publication_namespace: { columns: { oid: 'oid pnpubid pnnspid' } },
  pg_publication_rel: { columns: { oid: 'oid prpubid prrelid', text: 'prqual', 'int2[]': 'prattrs' } },
  pg_range: { columns: { oid: 'rngtypid rngsubtype rngmultitypid' } },
  pg_rewrite: { columns: { oid: 'oid ev_class', name: 'rulename' } },
  pg_statistic_ext: {
    columns: { oid: 'oid stxrelid stxnamespace', name: 'stxname', int4: 'stxstattarget', 'text[]': 'stxkind' },
  },
};
