import { Dolt, lacks, Random } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { Engine, MemorySource, parseExpression, printExpression } from '../src/index.ts';

async function open() {
  const session = new Engine({ source: new MemorySource() }).openSession();
  await session.query('CREATE DATABASE db; USE db');
  return session;
}

const CHECKS = [
  'A >= 0 AND b < 5 OR a <> 3 XOR NOT b',
  'a IS NULL OR b IS NOT TRUE OR a = FALSE',
  'a NOT BETWEEN -1 AND 1.50 AND b NOT IN (1, 2)',
  "s LIKE 'a%' OR s NOT REGEXP '^it''s \\\\\\\\'",
  '(a + b * 2) DIV 2 MOD 3 <=> -b << 1 | .5',
  "CASE WHEN a THEN TRUE ELSE NULL END = CASE a WHEN 1 THEN x'41' END",
  'CHARACTER_LENGTH(TRIM(s)) > IFNULL(CEILING(a), 0) + COALESCE(a, b)',
  "SUBSTR(s, 1, 2) = CONCAT(LEFT(s, 1), LPAD(s, 2, 'a'), UCASE(s))",
  'CAST(s AS DECIMAL(5,2)) > CAST(s AS SIGNED)',
  "j->>'$.a' = JSON_TYPE(j) COLLATE utf8mb4_bin",
  'd + INTERVAL 1 DAY > DATE_SUB(d, INTERVAL 2 MONTH) AND YEAR(d) > DATEDIFF(d, d)',
];

const TABLES = {
  checked: `(a INT, b INT, s VARCHAR(20), j JSON, d DATETIME, ${CHECKS.map((check) => `CHECK (${check})`).join(', ')}, CONSTRAINT lax CHECK (a) NOT ENFORCED)`,
  defaults: `(id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY, a INT DEFAULT '5', b BOOL NOT NULL DEFAULT TRUE, c DECIMAL(5,2) DEFAULT -1.5,
    d VARCHAR(9) DEFAULT 'it''s' COMMENT 'a note', e VARCHAR(36) DEFAULT (UUID()), f DATETIME(3) DEFAULT NOW(3) ON UPDATE NOW(3),
    g BIT(3) DEFAULT 5, h VARBINARY(4) DEFAULT 'ab', i INT DEFAULT NULL, j INT DEFAULT (a + 1), k INT AS (a * 2) STORED,
    l TEXT COLLATE utf8mb4_general_ci, m CHAR(2) CHARACTER SET latin1, n DATE DEFAULT '2020-01-02') AUTO_INCREMENT = 5 COMMENT 'all sorts'`,
  keyed: `(a BIGINT UNSIGNED, b INT, c TEXT, PRIMARY KEY (b, a), KEY (a, b), KEY (c(4)) COMMENT 'head', CONSTRAINT u UNIQUE (b),
    FOREIGN KEY (a) REFERENCES defaults (id) ON DELETE CASCADE) CHARSET utf8mb4`,
};
const SCRIPT = Object.entries(TABLES)
  .map(([name, body]) => `CREATE TABLE ${name} ${body};`)
  .join('\n');

async function shown(session, name) {
  return (await session.query(`SHOW CREATE TABLE ${name}`)).rows[0][1];
}

it.skipIf(lacks('dolt'))('writes a schema in the words that dolt does', async () => {
  const session = await open();
  await session.query(SCRIPT);
  const dolt = new Dolt();
  const folder = await dolt.init(SCRIPT);
  for (const name of Object.keys(TABLES)) {
    const [row] = await dolt.query(folder, `SHOW CREATE TABLE ${name}`);
    expect((await shown(session, name)).split('\n')).toEqual(row['Create Table'].split('\n'));
  }
});

it('makes the same schema from what SHOW CREATE TABLE prints', async () => {
  const [original, copy] = [await open(), await open()];
  await original.query(
    `${SCRIPT} CREATE TABLE \`odd\`\`\` (a ENUM('x\\\\', 'it''s\\n') DEFAULT 'x\\\\', b INT INVISIBLE COMMENT '\\0\\n')`,
  );
  for (const name of [...Object.keys(TABLES), 'odd`']) {
    await copy.query(await shown(original, `\`${name.replace('`', '``')}\``));
    const [before, after] = [original, copy].map(({ context }) => context.catalog.table({ name }).table.schema);
    expect(after).toEqual(before);
  }
});

function randomExpression(random, depth) {
  if (depth === 0) return random.pick(['0', '1', '2', '2.5', 'NULL', 'TRUE', "'1'"]);
  const shape = random.pick([
    ...['+', '-', '*', '%', '=', '<>', '<', '<=>', 'AND', 'OR', 'XOR', 'LIKE', 'NOT LIKE'].map(
      (operator) => `# ${operator} #`,
    ),
    ...[
      '- #',
      'NOT #',
      '# IS NULL',
      '# IS NOT FALSE',
      '# NOT IN (#, #)',
      '# BETWEEN # AND #',
      'CASE # WHEN # THEN # END',
      'MOD(#, #)',
    ],
  ]);
  return shape.replaceAll('#', () => `(${randomExpression(random, random.int(0, depth - 1))})`);
}

it.each([1, 2])('prints an expression without changing its value (seed %i)', async (seed) => {
  const random = new Random(seed);
  const session = await open();
  for (let round = 0; round < 300; round++) {
    const written = randomExpression(random, 4);
    const printed = printExpression(parseExpression(written));
    const [[before, after]] = (await session.query(`SELECT ${written}, ${printed}`)).rows;
    expect(after, `${written}\n${printed}`).toEqual(before);
    expect(printExpression(parseExpression(printed))).toBe(printed);
  }
});
