import { beforeAll, describe, expect, it } from 'vitest';
import { Engine, MemorySource, type Session } from '../src/index.ts';

const numbers = (count: number) =>
  `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})`;

let session: Session;

beforeAll(async () => {
  session = new Engine({ source: new MemorySource() }).openSession();
  await session.query(`
    CREATE DATABASE d; USE d; SET cte_max_recursion_depth = 10000;
    CREATE TABLE person (id INT PRIMARY KEY, name VARCHAR(30) COLLATE utf8mb4_0900_ai_ci, email VARCHAR(30), team INT, joined DATE,
      UNIQUE KEY (email), KEY (name), KEY by_team (team, joined));
    CREATE TABLE post (id INT PRIMARY KEY, author INT NOT NULL, score INT, KEY (author));
    CREATE TABLE tag (post INT, word VARCHAR(10), PRIMARY KEY (post, word));
    CREATE TABLE log (who INT, amount INT);
    INSERT INTO person ${numbers(1000)} SELECT i, CONCAT('n', i), CONCAT('e', i), i % 20, '2024-01-01' + INTERVAL i DAY FROM n;
    INSERT INTO post ${numbers(5000)} SELECT i, 1 + i % 1000, i % 100 FROM n;
    INSERT INTO tag SELECT id, CONCAT('w', id % 7) FROM post;
    INSERT INTO log SELECT author, score FROM post`);
});

/** The plan's tree, without its estimates. */
async function planOf(sql: string, parameters: (number | string)[] = []): Promise<string> {
  const { rows } = await session.query(`EXPLAIN FORMAT=TREE ${sql}`, parameters);
  return rows.map(([line]) => String(line).replace(/ {2}\(cost.*/, '')).join('\n');
}

/** How many rows the query takes from tables and indexes. */
async function rowsRead(sql: string, parameters: (number | string)[] = []): Promise<number> {
  const { rows } = await session.query(`EXPLAIN ANALYZE ${sql}`, parameters);
  const scans = rows.map(([line]) =>
    /(?:Table scan|Index scan|Index search) .*actual .* rows=(\d+)/.exec(String(line)),
  );
  return scans.reduce((sum, match) => sum + Number(match?.[1] ?? 0), 0);
}

describe('one table', () => {
  it.each([
    ['SELECT name FROM person WHERE 1 = 1 AND id = 2 + 3', '-> Index search on person using PRIMARY: id = 5 [name]'],
    ['SELECT id FROM person WHERE team = 3', '-> Index search on person using by_team: team = 3 [id]'],
    ['SELECT id FROM person ORDER BY id DESC', '-> Index scan on person using PRIMARY (reverse) [id]'],
    ['SELECT id FROM (SELECT * FROM post) p WHERE id > 7', '-> Index search on post using PRIMARY: id > 7 [id]'],
    ['SELECT id FROM person WHERE 1 = 0', '-> No rows'],
    ['SELECT COUNT(*) FROM post', '-> Row count of post'],
    [
      "SELECT * FROM tag WHERE (post, word) IN ((1, 'a'), (2, 'b'))",
      "-> Index search on tag using PRIMARY: post = 1 and word = 'a'; post = 2 and word = 'b' [post, word]",
    ],
  ])('%s', async (sql, plan) => expect(await planOf(sql)).toBe(plan));

  it.each([
    ['SELECT * FROM post WHERE id IN (?, ?, ?)', [1, 2, 2], 2],
    ['SELECT * FROM post WHERE id < ? OR id BETWEEN ? AND ?', [3, 10, 12], 5],
    ['SELECT * FROM person WHERE name LIKE ?', ['N12%'], 11],
    ["SELECT * FROM person WHERE name LIKE CONCAT(?, '%')", ['n99'], 11],
    ['SELECT * FROM person WHERE name = ? OR email = ?', ['n1', 'e2'], 2],
    ['SELECT * FROM person WHERE team = ? ORDER BY joined DESC, id DESC LIMIT 5', [3], 5],
    ['SELECT * FROM tag WHERE (post, word) > (?, ?) ORDER BY post, word LIMIT 10', [2500, 'w'], 10],
    ['SELECT MIN(id), MAX(id), MAX(author) FROM post', [], 3],
    ['SELECT MAX(joined) FROM person WHERE team = ?', [2], 1],
    ['SELECT * FROM (SELECT id FROM person UNION SELECT id FROM post) u WHERE id = ?', [4], 2],
    [
      'SELECT * FROM (SELECT author, RANK() OVER (PARTITION BY author ORDER BY score) FROM post) r WHERE author = ?',
      [4],
      5,
    ],
    ['WITH p AS (SELECT id, score + 1 AS s FROM post) SELECT s FROM p WHERE id = ?', [4], 1],
  ])('%s reads only what it needs', async (sql, parameters, count) =>
    expect(await rowsRead(sql, parameters)).toBe(count),
  );

  it('searches for a long list of parameters', async () => {
    const authors = Array.from({ length: 300 }, (_, at) => at + 1);
    expect(await rowsRead(`SELECT * FROM post WHERE author IN (${authors.map(() => '?')})`, authors)).toBe(1500);
  });

  it('keeps only the top rows of a sort under a limit', async () => {
    expect(await planOf('SELECT id FROM post ORDER BY score LIMIT 3 OFFSET 2')).toContain(
      'Sort: post.score; keep 3 + 2',
    );
  });

  it('groups without hashing when an index gives the order', async () => {
    expect(await planOf('SELECT team, COUNT(*) FROM person GROUP BY team ORDER BY team')).toBe(
      '-> Aggregate: count(*); group by person.team\n    -> Index scan on person using by_team [team]',
    );
  });

  it('obeys index hints', async () => {
    expect(await planOf('SELECT * FROM post IGNORE INDEX (author) WHERE author = 1')).toContain('Table scan');
    expect(await planOf('SELECT * FROM post FORCE INDEX (author) WHERE author <> 1')).toContain('using author');
  });
});

describe('joins and subqueries', () => {
  it.each([
    ["SELECT word FROM tag JOIN post p ON p.id = post JOIN person u ON u.id = author WHERE email = 'e7'", 11],
    ["SELECT p.id FROM post p LEFT JOIN person u ON u.id = author WHERE email = 'e7'", 6],
    ['SELECT name FROM post p JOIN person u ON u.id = author ORDER BY p.id DESC LIMIT 4', 8],
    [
      'SELECT n FROM person u LEFT JOIN (SELECT author, COUNT(*) AS n FROM post GROUP BY author) c ON author = u.id WHERE u.id = 3',
      6,
    ],
    ['SELECT name FROM person u WHERE EXISTS (SELECT 1 FROM post p WHERE author = u.id AND p.id = 77)', 2],
    ['SELECT name FROM person WHERE id = 5 AND id IN (SELECT author FROM post)', 2],
    ['SELECT * FROM post WHERE id = (SELECT MAX(id) FROM person)', 2],
    [
      'SELECT 1 FROM person u, post p WHERE (author = u.id AND u.id = 1 AND score > 1) OR (author = u.id AND u.id = 1 AND score < 1)',
      6,
    ],
  ])('%s looks rows up', async (sql, count) => expect(await rowsRead(sql)).toBe(count));

  it('hashes the smaller side when no index helps', async () => {
    expect(await planOf('SELECT name, amount FROM person JOIN log ON who = team')).toMatch(
      /Hash inner join: log.who = person.team\n +-> Table scan on log.*\n +-> Table scan on person/,
    );
  });

  it('turns NOT IN into an anti join only where no NULL can arise', async () => {
    expect(await planOf('SELECT id FROM person WHERE id NOT IN (SELECT author FROM post WHERE score > 5)')).toContain(
      'anti join',
    );
    expect(await planOf('SELECT id FROM person WHERE id NOT IN (SELECT who FROM log)')).toContain(
      'Subquery (run once)',
    );
  });

  it("reads a correlated subquery's unindexed table twice, not once for each row", async () => {
    expect(await rowsRead('SELECT (SELECT SUM(amount) FROM log WHERE who = u.id) FROM person u')).toBe(1000 + 2 * 5000);
  });

  it('computes a WITH table once', async () => {
    expect(
      await rowsRead(
        'WITH s AS (SELECT who, SUM(amount) AS n FROM log GROUP BY who) SELECT 1 FROM s WHERE n = (SELECT MAX(n) FROM s)',
      ),
    ).toBe(5000);
  });

  it('finds the chain through 64 tables, whatever their order', async () => {
    const order = Array.from({ length: 64 }, (_, at) => (at * 37) % 64);
    const links = order.map((at) => (at === 0 ? 't0.id = 9' : `t${at}.id = t${at - 1}.author`));
    expect(
      await rowsRead(`SELECT t63.score FROM ${order.map((at) => `post t${at}`)} WHERE ${links.join(' AND ')}`),
    ).toBe(64);
  });

  it('plans deeply nested joins of derived tables', async () => {
    let sql = 'SELECT id, 0 AS depth FROM person WHERE id < 3';
    for (let depth = 0; depth < 25; depth++)
      sql = `SELECT p.id, depth + 1 AS depth FROM post p JOIN (${sql}) d ON d.id = p.id`;
    expect((await session.query(`${sql} ORDER BY 1`)).rows).toEqual([
      [1, 25],
      [2, 25],
    ]);
  });

  it('keeps a prepared plan until a joined table outgrows it', async () => {
    await session.query('CREATE TABLE growing (id INT PRIMARY KEY)');
    const sql = 'SELECT COUNT(*) FROM growing g JOIN post p ON p.id = g.id WHERE score > ?';
    const compilationAfterRun = async (score: number) => {
      await session.query(sql, [score]);
      return session.prepare(sql).compilation;
    };
    const first = await compilationAfterRun(1);
    expect(first).toBeDefined();
    expect(await compilationAfterRun(2)).toBe(first);
    await session.query('INSERT INTO growing SELECT id FROM post');
    expect(await compilationAfterRun(3)).not.toBe(first);
  });
});

describe('EXPLAIN', () => {
  it("gives MySQL's table by default", async () => {
    const { columns, rows } = await session.query(
      "EXPLAIN SELECT p.id FROM post p JOIN person u ON u.id = author WHERE email = 'e1' ORDER BY score",
    );
    const shown = ['table', 'type', 'key', 'ref', 'Extra'].map((name) =>
      columns.findIndex((column) => column.name === name),
    );
    expect(rows.map((row) => shown.map((at) => row[at]))).toEqual([
      ['u', 'const', 'email', 'const', 'Using filesort; Using index'],
      ['p', 'ref', 'author', 'u.id', null],
    ]);
  });

  it('gives JSON', async () => {
    const { rows } = await session.query('EXPLAIN FORMAT=JSON SELECT who FROM log LIMIT 1');
    expect(JSON.parse(String(rows[0][0]))).toMatchObject({
      operation: 'Limit: 1',
      inputs: [{ operation: 'Table scan on log [who]', estimated_rows: 5000 }],
    });
  });
});
