import { type Check, chooseTag, newColumn, newSchema, type Schema, SYSTEM_TAG_BASE } from '@rowhouse/history';
import { parseType } from '@rowhouse/values';

interface Definition {
  /** Each is a name and a type, with `!` for NOT NULL. */
  readonly columns: readonly string[];
  /** How many of the first columns form the key. */
  readonly keyed: number;
  /** The first column's tag above the system tables' base. Absent: tags are drawn as for a user's table. */
  readonly firstTag?: number;
}

const CI = 'COLLATE utf8mb4_0900_ai_ci';
const oneOf = (column: string, values: string): Check => ({
  name: `${column}_check`,
  expression: `(\`${column}\` IN (${values}))`,
  enforced: true,
});

/** System tables that are versioned like any other, and are created by their first write. */
const DEFINITIONS: Readonly<Record<string, Definition>> = {
  dolt_schemas: {
    columns: [
      `type varchar(64) ${CI}!`,
      `name varchar(64) ${CI}!`,
      'fragment longtext',
      'extra json',
      `sql_mode varchar(256) ${CI}`,
    ],
    keyed: 2,
    firstTag: 4008,
  },
  dolt_procedures: {
    columns: [
      'name varchar(1023)!',
      'create_stmt varchar(8191)',
      'created_at datetime(6)',
      'modified_at datetime(6)',
      'sql_mode varchar(1023)',
    ],
    keyed: 1,
    firstTag: 6000,
  },
  dolt_docs: { columns: ['doc_name varchar(1023)!', 'doc_text longtext!'], keyed: 1 },
  dolt_ignore: { columns: ['pattern text!', 'ignored tinyint(1)!'], keyed: 1 },
  dolt_query_catalog: {
    columns: ['id longtext!', 'display_order int!', 'name text!', 'query text!', 'description text!'],
    keyed: 1,
  },
  dolt_tests: {
    columns: [
      'test_name text!',
      'test_group text',
      'test_query text!',
      'assertion_type text!',
      'assertion_comparator text!',
      'assertion_value text',
    ],
    keyed: 1,
  },
};

/** They are enforced, but not stored. */
export const TEST_CHECKS: readonly Check[] = [
  oneOf('assertion_type', "'expected_rows', 'expected_columns', 'expected_single_value'"),
  oneOf('assertion_comparator', "'==', '!=', '<', '>', '<=', '>='"),
];

export const VERSIONED_SYSTEM_TABLES: readonly string[] = Object.keys(DEFINITIONS);

export function isSystemName(table: string): boolean {
  return /^dolt_/i.test(table);
}

function build(table: string, { columns, keyed, firstTag }: Definition): Schema {
  const parsed = columns.map((text) => {
    const [, name, type, required] = /^(\w+) (.*?)(!?)$/.exec(text) as RegExpExecArray;
    return { name, type: parseType(type), nullable: required === '' };
  });
  const tagOf = (at: number) =>
    firstTag === undefined
      ? chooseTag(
          table,
          parsed[at],
          parsed.slice(0, at).map(({ type }) => type),
          new Set(),
        )
      : SYSTEM_TAG_BASE + firstTag + at;
  return newSchema({
    columns: parsed.map((column, at) => newColumn({ ...column, tag: tagOf(at) })),
    primaryKey: [...parsed.keys()].slice(0, keyed),
  });
}

const built = new Map<string, Schema>();

/** By its name in lower case. */
export function systemSchema(table: string): Schema | undefined {
  if (!built.has(table) && Object.hasOwn(DEFINITIONS, table)) built.set(table, build(table, DEFINITIONS[table]));
  return built.get(table);
}
