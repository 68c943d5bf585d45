import { scratchFolder } from '@rowhouse/test-support';
import { createEngine, openDataFolder } from '@rowhouse/versioned-sql';
import { describe, expect, it } from 'vitest';

/** Two transactions, step by step, over rows (1, 10, 0) and (2, 20, 0); then what shows that the anomaly happened. */
const ANOMALIES = {
  'dirty write': [
    [
      'a UPDATE t SET v = 11 WHERE id = 1',
      'b UPDATE t SET v = 12 WHERE id = 1',
      'b UPDATE t SET v = 22 WHERE id = 2',
      'a UPDATE t SET v = 21 WHERE id = 2',
      'a COMMIT',
      'b COMMIT',
    ],
    ({ values }) => values[1] - values[0] !== 10,
  ],
  'dirty read': [
    ['a UPDATE t SET v = 11 WHERE id = 1', 'b SELECT v FROM t WHERE id = 1', 'a ROLLBACK', 'b COMMIT'],
    ({ seen }) => seen[0] !== 10,
  ],
  'unrepeatable read, or read skew': [
    [
      'b SELECT v FROM t WHERE id = 1',
      'a UPDATE t SET v = v + 1',
      'a COMMIT',
      'b SELECT v FROM t WHERE id = 2',
      'b COMMIT',
    ],
    ({ seen }) => seen[1] !== 20,
  ],
  phantom: [
    [
      'b SELECT COUNT(*) FROM t',
      'a INSERT INTO t VALUES (3, 30, 0)',
      'a COMMIT',
      'b SELECT COUNT(*) FROM t',
      'b COMMIT',
    ],
    ({ seen }) => seen[0] !== seen[1],
  ],
  'a read that changes after its own first write': [
    [
      'b SELECT v FROM t WHERE id = 1',
      'a UPDATE t SET v = 11 WHERE id = 1',
      'a COMMIT',
      'b UPDATE t SET v = 21 WHERE id = 2',
      'b SELECT v FROM t WHERE id = 1',
      'b COMMIT',
    ],
    ({ seen }) => seen[0] !== seen[1],
  ],
  'lost update, of equal increments': [
    ['a UPDATE t SET v = v + 1 WHERE id = 1', 'b UPDATE t SET v = v + 1 WHERE id = 1', 'a COMMIT', 'b COMMIT'],
    ({ values, refused }) => !refused && values[0] !== 12,
  ],
  'lost update, of unequal increments': [
    ['a UPDATE t SET v = v + 1 WHERE id = 1', 'b UPDATE t SET v = v + 2 WHERE id = 1', 'a COMMIT', 'b COMMIT'],
    ({ values, refused }) => !refused && values[0] !== 13,
  ],
  'lost update, after a plain SELECT': readThenWrite('', 2),
  'lost update, after SELECT FOR UPDATE': readThenWrite('FOR UPDATE', 2),
  'lost equal update, after a plain SELECT': readThenWrite('', 1),
  'lost equal update, after SELECT FOR UPDATE': readThenWrite('FOR UPDATE', 1),
  'a broken foreign key': [
    ['a DELETE FROM t WHERE id = 2', 'b INSERT INTO child VALUES (2)', 'a COMMIT', 'b COMMIT'],
    ({ refused }) => !refused,
  ],
  'write skew, after a plain SELECT': [skew(''), ({ values }) => values[0] + values[1] === 0],
  'write skew, after SELECT FOR UPDATE': [skew('FOR UPDATE'), ({ values }) => values[0] + values[1] === 0],
  'a broken unique key': [
    ['a INSERT INTO t VALUES (3, 99, 0)', 'b INSERT INTO t VALUES (4, 99, 0)', 'a COMMIT', 'b COMMIT'],
    ({ values }) => values.length === 4,
  ],
  'a broken CHECK': [
    ['a UPDATE t SET v = 60 WHERE id = 1', 'b UPDATE t SET w = 60 WHERE id = 1', 'a COMMIT', 'b COMMIT'],
    ({ refused }) => !refused,
  ],
};

function readThenWrite(lock, amount) {
  const read = `SELECT v INTO @v FROM t WHERE id = 1 ${lock}`;
  const add = (more) => `UPDATE t SET v = @v + ${more} WHERE id = 1`;
  return [
    [`a ${read}`, `b ${read}`, `a ${add(1)}`, 'a COMMIT', `b ${add(amount)}`, 'b COMMIT'],
    ({ values, refused }) => !refused && values[0] !== 11 + amount,
  ];
}

/** Each empties a row only if the other row is not empty. */
function skew(lock) {
  const read = `SELECT MIN(v) INTO @least FROM t ${lock}`;
  const empty = (id) => `UPDATE t SET v = 0 WHERE id = ${id} AND @least > 0`;
  return [`a ${read}`, `b ${read}`, `a ${empty(1)}`, 'a COMMIT', `b ${empty(2)}`, 'b COMMIT'];
}

/** As the table in docs/durability.md has it. */
const POSSIBLE = {
  merge: [
    'lost update, of equal increments',
    'lost equal update, after a plain SELECT',
    'lost equal update, after SELECT FOR UPDATE',
    'write skew, after a plain SELECT',
    'write skew, after SELECT FOR UPDATE',
  ],
  serial: [
    'a read that changes after its own first write',
    'lost update, after a plain SELECT',
    'lost equal update, after a plain SELECT',
    'write skew, after a plain SELECT',
  ],
};

describe.each(['merge', 'serial'])('with --transactions %s', (transactions) => {
  async function start() {
    const engine = createEngine(openDataFolder(scratchFolder(), { transactions }));
    await engine.openSession().query(`CREATE DATABASE d; USE d;
      CREATE TABLE t (id INT PRIMARY KEY, v INT, w INT, CHECK (v + w < 100), u INT AS (NULLIF(v, 0)) STORED UNIQUE);
      CREATE TABLE child (id INT PRIMARY KEY, FOREIGN KEY (id) REFERENCES t (id))`);
    const open = () => engine.openSession({ database: 'd' });
    return { open, [Symbol.asyncDispose]: () => engine.close() };
  }

  /** A step that waits for a lock holds up only its own transaction. A transaction that is refused takes no more steps. */
  async function play(open, steps) {
    const outcome = { seen: [], refused: false };
    await open().query('DELETE FROM child; DELETE FROM t; INSERT INTO t (id, v, w) VALUES (1, 10, 0), (2, 20, 0)');
    const sides = { a: { session: open() }, b: { session: open() } };
    for (const side of Object.values(sides)) side.done = side.session.query('BEGIN');
    for (const step of steps) {
      const [side, other] = step[0] === 'a' ? [sides.a, sides.b] : [sides.b, sides.a];
      const sql = step.slice(2).replace('INTO t', '$& (id, v, w)');
      side.done = side.done.then(async () =>
        outcome.seen.push(...(await side.session.query(sql)).rows.flat().map(Number)),
      );
      const settled = side.done.catch(() => {});
      const takesLock = transactions === 'serial' && !/^SELECT(?!.*FOR UPDATE)|COMMIT|ROLLBACK/.test(sql);
      side.waits ||= takesLock && other.holdsLock;
      side.holdsLock = (side.holdsLock || takesLock) && !side.waits && !/COMMIT|ROLLBACK/.test(sql);
      // Even a step that should wait is given the time to run, in case it does not.
      await (side.waits && other.holdsLock ? new Promise((resolve) => setTimeout(resolve, 20)) : settled);
    }
    for (const { done, session } of Object.values(sides)) {
      await done.catch((error) => {
        expect([1213, 1062, 1452, 3819]).toContain(error.code);
        outcome.refused = true;
      });
      await session.close();
    }
    return { ...outcome, values: (await open().query('SELECT v FROM t ORDER BY id')).rows.flat() };
  }

  it('exactly the anomalies that the manual lists can happen', async () => {
    await using server = await start();
    const happened = [];
    for (const [name, [steps, shows]] of Object.entries(ANOMALIES))
      if (shows(await play(server.open, steps))) happened.push(name);
    expect(happened).toEqual(POSSIBLE[transactions]);
  });
});
