import { lacks, type MariaDb, Random, startMariaDb } from '@rowhouse/test-support';
import { type Connector, engineConnector, mysqlConnector } from '@rowhouse/test-support/sql-scripts';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Engine, MemorySource } from '../src/index.ts';

/** Set ROWHOUSE_EXPRESSIONS for a longer run. */
const EXPRESSIONS_PER_SEED = Number(process.env.ROWHOUSE_EXPRESSIONS ?? 400);

const SETUP = [
  'CREATE DATABASE generated_expressions CHARACTER SET utf8mb4 COLLATE utf8mb4_bin',
  'USE generated_expressions',
  'SET NAMES utf8mb4 COLLATE utf8mb4_bin',
  'CREATE TABLE t (id INT PRIMARY KEY, i INT, big BIGINT, d DECIMAL(20,4), f DOUBLE, s VARCHAR(20), day DATE, at DATETIME(3))',
  `INSERT INTO t VALUES
    (1, 0, 9007199254740993, 0, 0.5, '', '2024-02-29', '2023-12-31 23:59:59.999'),
    (2, -7, -4294967296, -2.5, -1e-3, 'a,é,😀', '1600-01-31', '1969-07-20 20:17:40'),
    (3, 12, 3, 1234567890123456.7895, 123456.789, '12.5abA', '2021-01-03', '2400-02-29 12:00:00.5'),
    (4, NULL, NULL, NULL, NULL, NULL, NULL, NULL)`,
];

/**
 * For each kind of value: its simplest forms, then forms in which `{kind}` stands for another expression.
 * It leaves out where MariaDB differs from MySQL, such as padding with spaces and the sign of zero.
 */
const GRAMMAR: Record<string, [leaves: string, forms: string]> = {
  small: ['i; 0; 1; 2; 3; -1; -2; NULLIF(id, 2)', '({int} % 5); SIGN({dec}); ({test})'],
  int: [
    'i; big; id; 7; -3; 100; 4294967295; 9007199254740991',
    `({int} + {int}); ({int} - {int}); ({small} * {int}); ({int} DIV {int}); ({int} % {int}); ABS({int}); {small};
    ({dec} DIV {dec}); ROUND({int}, -1); CAST({int} & {int} AS SIGNED); CAST({int} ^ {int} AS SIGNED); BIT_COUNT({int});
    GREATEST({int}, {int}); COALESCE({int}, {int}); NULLIF({int}, {int}); IF({test}, {int}, {int}); CAST({text} AS SIGNED);
    CASE {small} WHEN {small} THEN {int} WHEN {dec} THEN {int} END; LENGTH({text}); CHAR_LENGTH({text}); INSTR({text}, 'a');
    ASCII({text}); FIND_IN_SET({text}, {text}); DATEDIFF({date}, {date}); TIMESTAMPDIFF(MONTH, {date}, {date});
    TIMESTAMPDIFF(MINUTE, {date}, {date}); YEARWEEK({date}, 3); DAYOFYEAR({date}); WEEKDAY({date}); TO_DAYS({date})`,
  ],
  dec: [
    'd; 0.1; -1.25; 99.995; 1000000.0',
    `({dec} + {dec}); ({int} - {dec}); ({dec} * {small}); ({dec} * 0.3); ROUND({dec}, 1); TRUNCATE({dec}, 1); ABS({dec});
    ROUND({int} / {dec}, 3); ROUND({dec} / {int}, 4); (ABS({dec}) % {dec}); LEAST({dec}, {int}); IF({test}, {dec}, {int});
    CAST({text} AS DECIMAL(8,2)); CAST({dec} AS DECIMAL(6,1)); (FLOOR({dec}) + 0.0); (CEILING({dec}) + 0.0)`,
  ],
  real: [
    'f; 2.5e0; 1e-2; -3e5',
    '({real} + {real}); ({real} - {dec}); ({real} * {int} + 1); ({real} / {real} + 1); SQRT({real}); CAST({text} AS DOUBLE); ABS({real})',
  ],
  text: [
    "s; 'a'; 'ab'; 'É'; ','; '😀x'; '-4.25'",
    `CONCAT({text}, {text}); CONCAT({int}); CONCAT({dec}); CONCAT({date}); CONCAT_WS({text}, {text}, {int}); REVERSE({text});
    SUBSTRING({text}, {small}); SUBSTRING({text}, {small}, {small}); LEFT({text}, {small}); RIGHT({text}, {small});
    UPPER({text}); LOWER({text}); REPLACE({text}, {text}, 'é'); REPEAT({text}, {small}); LPAD({text}, 5, 'é.');
    SUBSTRING_INDEX({text}, {text}, {small}); TRIM({text} FROM {text}); HEX({text}); HEX({int}); MD5({text});
    IFNULL({text}, {int}); ELT({small}, {text}, {text}); FORMAT({dec}, 2); DATE_FORMAT({date}, '%x-%v,%a,%D,%b,%l%p')`,
  ],
  date: [
    "day; at; DATE '2000-03-31'; TIMESTAMP '2024-01-31 06:30:00'",
    `({date} + INTERVAL {small} MONTH); ({date} - INTERVAL {small} DAY); ({date} + INTERVAL {small} HOUR); DATE({date});
    LAST_DAY({date}); COALESCE({date}, {date}); GREATEST({date}, {date}); ({date} - INTERVAL '1:30' MINUTE_SECOND)`,
  ],
  test: [
    'TRUE; FALSE; id > 2',
    `{int} < {dec}; {int} = {int}; {dec} >= {dec}; {real} > {dec}; {text} < {text}; {text} <=> {text}; {date} <= {date};
    {small} = {text}; {date} > '2021-01-03'; {int} IN ({int}, 3, {dec}); {dec} BETWEEN {int} AND {dec}; {text} LIKE '%a_%';
    {text} LIKE CONCAT({text}, '%'); {text} REGEXP '^[a-z]|[0-9]$'; {int} IS NULL; {dec} IS TRUE; ({test}) XOR ({test})`,
  ],
};

function generate(random: Random, kind: string, depth: number): string {
  const choices = GRAMMAR[kind][depth === 0 || random.chance(0.15) ? 0 : 1].split(';');
  return random
    .pick(choices)
    .trim()
    .replace(/\{(\w+)\}/g, (_, inner) => generate(random, inner, depth - 1));
}

describe.skipIf(lacks('mariadbd'))('generated expressions', () => {
  let server: MariaDb;
  let connections: ReturnType<Connector>[];

  beforeAll(async () => {
    server = await startMariaDb();
    connections = [engineConnector(new Engine({ source: new MemorySource() }))(), mysqlConnector(server.port)()];
    for (const connection of connections) {
      for (const sql of SETUP) expect((await connection.run(sql)).error, sql).toBeUndefined();
    }
  }, 120_000);

  afterAll(async () => {
    for (const connection of connections) await connection.close();
    await server.stop();
  });

  it.each([1, 2, 3])('give what MariaDB gives (seed %i)', { timeout: 600_000 }, async (seed) => {
    const random = new Random(seed);
    const differences = [];
    let refused = 0;
    for (let round = 0; round < EXPRESSIONS_PER_SEED; round++) {
      const sql = `SELECT ${generate(random, random.pick(Object.keys(GRAMMAR)), 3)} AS x FROM t ORDER BY id`;
      const answers = await Promise.all(connections.map((connection) => connection.run(sql)));
      const [ours, theirs] = answers.map(({ error, results }) =>
        error
          ? `error ${error.code}`
          : results[0].rows.map(([cell]) => (cell ? `'${Buffer.from(cell)}'` : 'NULL')).join(' | '),
      );
      if (answers[1].error) refused++;
      if (ours !== theirs) differences.push(`${sql}\n${ours}\n${theirs}`);
    }
    expect(differences.sort((a, b) => a.length - b.length).slice(0, 10)).toEqual([]);
    expect(refused).toBeLessThan(EXPRESSIONS_PER_SEED / 20);
  });
});
