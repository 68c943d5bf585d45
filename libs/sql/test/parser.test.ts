import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { parseScript } from '../../../test-support/sql-script-format.ts';
import { Engine, MemorySource, parseStatement, ScriptSplitter, SqlError, splitScript } from '../src/index.ts';

function refusalOf(sql) {
  try {
    parseStatement(sql);
  } catch (error) {
    return error;
  }
}

describe('errors', () => {
  it.each([
    ['SELECT a,\n  b +\nFROM t', "expected an expression near 'FROM t' at line 3, column 1"],
    ['CREATE TABLE t (order INT)', "(ORDER is reserved: put it in backticks) near 'order INT)' at line 1, column 17"],
    ['CREATE TABLE t (a INT b INT)', "expected ',' or ')' near 'b INT)'"],
    ["SELECT 'abc", "this quote is never closed near ''abc' at line 1, column 8"],
    ['SELEC 1', "expected a statement near 'SELEC 1' at line 1, column 1"],
  ])('points at the fault in %j', (sql, message) => {
    expect(refusalOf(sql)).toMatchObject({ code: 1064, message: expect.stringContaining(message) });
  });

  it.each([
    ['XA START 1', 'XA'],
    ["SELECT 1 INTO OUTFILE 'f'", 'OUTFILE'],
    ["SELECT MATCH (a) AGAINST ('b') FROM t", 'MATCH'],
    ['CREATE SEQUENCE s', 'CREATE SEQUENCE'],
    ['GRANT SELECT (a) ON t TO u', 'column privileges'],
  ])('refuses %j by name', (sql, name) => {
    expect(refusalOf(sql)).toMatchObject({ code: 1235, message: expect.stringContaining(name) });
  });

  const shapes = {
    brackets: (n) => `SELECT ${'('.repeat(n)}1${')'.repeat(n)}`,
    negations: (n) => `SELECT ${'NOT '.repeat(n)}1`,
    sums: (n) => `SELECT 1${' + 1'.repeat(n)}`,
    subqueries: (n) => `${'SELECT ('.repeat(n)}SELECT 1${')'.repeat(n)}`,
    'derived tables': (n) => `${'SELECT * FROM ('.repeat(n)}SELECT 1${') t'.repeat(n)}`,
    unions: (n) => `SELECT 1${' UNION SELECT 1'.repeat(n)}`,
  };
  it.each(Object.entries(shapes))('runs 60 nested %s, and refuses 50,000', async (_, build) => {
    const session = new Engine({ source: new MemorySource() }).openSession();
    expect((await session.query(build(60))).rows).toHaveLength(1);
    expect(refusalOf(build(50_000))).toMatchObject({ code: 1436 });
  });

  it('takes flat lists of any length', () => {
    expect(refusalOf(`SELECT 1 IN (${'1,'.repeat(50_000)}1)${' OR 1'.repeat(50_000)}`)).toBeUndefined();
  });
});

describe('statements in a row', () => {
  it('are read one at a time, each counting its own parameters', () => {
    const sql = "/* a */ SELECT ?, '?' ;; SELECT ? LIMIT ?; SELECT 'broken";
    const first = parseStatement(sql);
    const second = parseStatement(sql, {}, first.next);
    expect([first.text, first.parameterCount, second.text, second.parameterCount]).toEqual([
      "SELECT ?, '?'",
      1,
      'SELECT ? LIMIT ?',
      2,
    ]);
    expect(() => parseStatement(sql, {}, second.next)).toThrow(/never closed/);
    expect(parseStatement('SELECT 1; -- done').next).toBeUndefined();
  });

  it('keep the bytes of a literal that is not UTF-8', () => {
    const { query } = parseStatement("SELECT 'é\udcff\\0'").statement;
    expect([...query.items[0].expression.value]).toEqual([0xc3, 0xa9, 0xff, 0]);
  });
});

describe('splitting a script', () => {
  const script = [
    '\uFEFF-- a remark; not a statement',
    'SELECT \';\', "\\";", `;` /* ; */ ; SELECT 2--1;',
    '/* only a comment */;',
    'DELIMITER $$',
    'CREATE PROCEDURE p() BEGIN SELECT 1; END$$',
    'delimiter ;',
    "/*!40101 SET x = 'a",
    "delimiter b' */;",
    'SELECT 3',
  ].join('\r\n');

  it('minds quotes, comments and DELIMITER', () => {
    expect(splitScript(script)).toEqual([
      { line: 2, text: 'SELECT \';\', "\\";", `;` /* ; */' },
      { line: 2, text: 'SELECT 2--1' },
      { line: 5, text: 'CREATE PROCEDURE p() BEGIN SELECT 1; END' },
      { line: 7, text: "/*!40101 SET x = 'a\r\ndelimiter b' */" },
      { line: 9, text: 'SELECT 3' },
    ]);
  });

  it('gives the same statements a character at a time', () => {
    const splitter = new ScriptSplitter();
    expect([...[...script].flatMap((piece) => splitter.push(piece)), ...splitter.end()]).toEqual(splitScript(script));
  });

  it('hands on a comment that swallowed the rest', () => {
    expect(refusalOf(splitScript('SELECT 1; /* SELECT 2;')[1].text)).toMatchObject({ code: 1064 });
  });
});

describe('damaged statements', () => {
  const folder = join(import.meta.dirname, 'scripts');
  const statements = readdirSync(folder)
    .flatMap((file) => parseScript(readFileSync(join(folder, file), 'utf8')))
    .flatMap(({ steps }) => steps.map(({ sql }) => sql.match(/\w+|\s+|./gsu)));

  it.each([1, 2, 3])('parse, or fail with a SQL error (seed %i)', (seed) => {
    const random = new Random(seed);
    let refused = 0;
    const rounds = Number(process.env.FUZZ_ROUNDS ?? 5000);
    for (let round = 0; round < rounds; round++) {
      const pieces = [...random.pick(statements)];
      for (let edits = random.int(1, 3); edits > 0; edits--) {
        const borrowed = random.pick(statements).slice(random.int(0, 20)).slice(0, random.int(0, 4));
        pieces.splice(random.int(0, pieces.length), random.pick([0, 1, 2, 1000]), ...borrowed);
      }
      const error = refusalOf(pieces.join(''));
      if (error && !(error instanceof SqlError)) throw new Error(pieces.join(''), { cause: error });
      if (error) refused++;
    }
    expect(refused).toBeGreaterThan(rounds / 2);
    expect(refused).toBeLessThan(rounds);
  });
});

it("splits PostgreSQL's scripts outside dollar quotes, escape strings and nested comments", () => {
  const statements = [
    'DO $a$ BEGIN PERFORM $$;$$; END $a$',
    String.raw`SELECT E'it''s \';', 'c:\', a$b$, $1 # 2`,
    'SELECT /* a /* b */ ; */ "x;" --;\n',
  ];
  expect(splitScript(statements.join(';\n'), 'postgres')).toEqual(
    statements.map((text, at) => ({ text: text.trim(), line: at + 1 })),
  );
});

it('splits T-SQL at lines that say GO, outside quotes and comments', () => {
  const first = "SELECT [a]]\r\nGO\r\n], '\\'; /* /* */\r\nGO\r\n*/ SELECT 1 FROM #t";
  expect(splitScript(`${first}\r\n go \r\n\r\nPRINT 1\r\nGO 2 -- twice\r\nGO\r\nGOTO x`, 'tsql')).toEqual([
    { text: first, line: 1 },
    { text: 'PRINT 1', line: 8 },
    { text: 'PRINT 1', line: 8 },
    { text: 'GOTO x', line: 11 },
  ]);
});
