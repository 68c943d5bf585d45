import type { Random } from '@rowhouse/test-support';

export interface RandomColumn {
  name: string;
  type: string;
  /** A literal. The choice is small, so that the two sides often meet. */
  value: (random: Random) => string;
  /** Types that it may be altered to. */
  alternatives: string[];
  indexable: boolean;
}

export interface RandomTable {
  name: string;
  /** The key's columns, and the literals of the key with a given number. Both are empty without a primary key. */
  keyColumns: string[];
  key: (id: number) => string[];
  columns: RandomColumn[];
  rows: number;
}

const oneOf =
  (...literals: string[]) =>
  (random: Random) =>
    random.pick(literals);

function document(random: Random, depth = 0): unknown {
  if (random.chance(depth === 0 ? 0.05 : 0.4 * depth))
    return random.pick([1, 2.5, 'x', null, true, [1], [1, 2], [{ a: 1 }]]);
  return Object.fromEntries(
    ['a', 'b', 'c'].filter(() => random.chance(0.7)).map((key) => [key, document(random, depth + 1)]),
  );
}

export const jsonLiteral = (random: Random, depth = 0) => `'${JSON.stringify(document(random, depth))}'`;

const longText = (random: Random) =>
  `repeat('${random.pick(['a', 'bc', 'é'])}', ${random.pick([0, 1, 30, 700, 1100, 5000])})`;
const INTEGER = {
  type: 'int',
  value: (random: Random) => `${random.int(0, 40)}`,
  alternatives: ['bigint'],
  indexable: true,
};
const WORD = oneOf("''", "'ant'", "'Ant'", "'bee'", "'cat'", "'émeu'", "'dog '", "'añejo'");

const KINDS = [
  INTEGER,
  INTEGER,
  { type: 'varchar(20)', value: WORD, alternatives: ['varchar(40)', 'varchar(10)', 'text'], indexable: true },
  {
    type: 'varchar(20) collate utf8mb4_0900_ai_ci',
    value: WORD,
    alternatives: ['varchar(30) collate utf8mb4_0900_ai_ci'],
    indexable: true,
  },
  { type: 'char(8)', value: WORD, alternatives: ['char(12)', 'varchar(12)'], indexable: true },
  { type: 'text', value: longText, alternatives: ['longtext'], indexable: false },
  { type: 'blob', value: longText, alternatives: ['longblob'], indexable: false },
  {
    type: 'varbinary(8)',
    value: oneOf("x''", "x'00'", "x'00ff'", "x'41'"),
    alternatives: ['varbinary(16)', 'blob'],
    indexable: true,
  },
  { type: 'json', value: jsonLiteral, alternatives: [], indexable: false },
  {
    type: 'decimal(30,2)',
    value: oneOf('0', '-1.5', '19.99', '1234567890123456789012.34'),
    alternatives: ['decimal(32,4)'],
    indexable: true,
  },
  { type: 'double', value: oneOf('0', '-2.5', '1e100', '0.1'), alternatives: [], indexable: true },
  {
    type: 'bigint unsigned',
    value: oneOf('0', '7', '18446744073709551615', '9007199254740993'),
    alternatives: [],
    indexable: true,
  },
  {
    type: 'datetime(6)',
    value: oneOf("'2024-02-29 12:00:00.000001'", "'1000-01-01'", "'9999-12-31 23:59:59'"),
    alternatives: [],
    indexable: true,
  },
  {
    type: 'date',
    value: oneOf("'1969-12-31'", "'2001-09-09'", "'2001-10-01'"),
    alternatives: ['datetime'],
    indexable: true,
  },
  {
    type: "enum('s','m','l')",
    value: oneOf("'s'", "'m'", "'l'"),
    alternatives: ["enum('s','m','l','xl')", "enum('xs','s','m','l')"],
    indexable: true,
  },
  { type: "set('r','g')", value: oneOf("''", "'r'", "'r,g'"), alternatives: ["set('r','g','b')"], indexable: true },
];

export function randomColumn(random: Random, name: string): RandomColumn {
  return { name, ...random.pick(KINDS) };
}

const KEYS = [
  { definition: 'id int primary key', keyColumns: ['id'], key: (id: number) => [`${id}`] },
  { definition: 'id int auto_increment primary key', keyColumns: ['id'], key: (id: number) => [`${id}`] },
  {
    definition: 'region varchar(8) collate utf8mb4_0900_ai_ci, id bigint, primary key (region, id)',
    keyColumns: ['region', 'id'],
    key: (id: number) => [["'east'", "'Élan'", "'West'"][id % 3], `${id - 5}`],
  },
];

/** Never NULL in a JSON column, where dolt's cell merge would turn it into JSON's null. */
export function cellLiteral(random: Random, column: RandomColumn): string {
  return column.type !== 'json' && random.chance(0.08) ? 'null' : column.value(random);
}

export function rowLiterals(random: Random, table: RandomTable, id: number): string {
  const cells = table.columns.map((column) => cellLiteral(random, column));
  return `(${[...table.key(id), ...cells].join(', ')})`;
}

export function insertRows(table: RandomTable, rows: string[]): string {
  const names = [...table.keyColumns, ...table.columns.map(({ name }) => name)];
  return `insert ignore into ${table.name} (${names.join(', ')}) values ${rows.join(', ')}`;
}

/** Every table has two integers, `a` and `b`, for checks, unique indexes and foreign keys to work on. */
export function randomTable(
  random: Random,
  name: string,
  keyless: boolean,
): { table: RandomTable; statements: string[] } {
  const key = keyless ? { definition: '', keyColumns: [], key: () => [] } : random.pick(KEYS);
  const extras = Array.from({ length: random.int(0, 4) }, (_, at) => randomColumn(random, `c${at}`));
  if (!keyless && random.chance(0.3)) extras.push({ name: 'doc', ...KINDS[8] });
  const columns = [{ name: 'a', ...INTEGER }, { name: 'b', ...INTEGER }, ...extras];
  const parts = [key.definition, ...columns.map((column) => `${column.name} ${column.type}`)].filter(Boolean);
  if (random.chance(0.15))
    parts.push(
      `g int as (a + b) ${random.pick(['stored', 'virtual'])}`,
      ...(random.chance(0.5) ? ['key by_g (g)'] : []),
    );
  if (random.chance(0.25)) parts.push('unique key one_a (a)');
  if (random.chance(0.25)) parts.push('key by_b (b)', ...(random.chance(0.1) ? ['key by_b_too (b)'] : []));
  // Dolt's INSERT IGNORE skips the checks of a table with a virtual column.
  if (random.chance(0.2) && !parts.join().includes('virtual')) parts.push(`constraint ${name}_sum check (a + b < 60)`);
  const indexed = extras.find((column) => column.indexable);
  if (indexed && random.chance(0.4)) parts.push(`key by_${indexed.name} (${indexed.name})`);
  const table = {
    name,
    keyColumns: key.keyColumns,
    key: key.key,
    columns,
    rows: random.pick([0, 4, 10, 10, 10, 25, 300]),
  };
  const rows = Array.from({ length: table.rows }, (_, at) => rowLiterals(random, table, at + 1));
  const statements = [`create table ${name} (${parts.join(', ')})`];
  if (rows.length > 0) statements.push(insertRows(table, keyless ? [...rows, ...rows.slice(0, 2)] : rows));
  return { table, statements };
}
