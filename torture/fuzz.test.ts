import { MemoryStore } from '@rowhouse/chunks';
import { fsck, RefMap, readCommit } from '@rowhouse/history';
import { createEngine, openSnapshotSource } from '@rowhouse/versioned-sql';
import { expect, it } from 'vitest';
import { LIBRARY } from './fuzz/forged-database.ts';
import { fuzz } from './fuzz/fuzz.ts';
import { PATIENCE, report, roundsOf, SEED } from './support/rounds.ts';

/** Each target's rounds in the quick form, and its share of the long form's. */
const TARGETS = [
  ['sql', 200, 1],
  ['stored-programs', 60, 0.3],
  ['mysql-wire', 100, 0.3],
  ['remote', 15, 0.03],
  ['chunk-files', 200, 0.5],
  ['journal', 200, 0.5],
  ['messages', 15, 0.05],
  ['uploads', 100, 0.3],
];

it.for(TARGETS)('no input crashes, hangs or swamps the parser of %s', PATIENCE, async ([target, quick, share]) => {
  const { taken, refused, faults } = await fuzz(target, SEED, roundsOf(quick, share));
  report(`${target}: ${taken} inputs taken, ${refused} refused, ${faults.size} kinds of fault`);
  expect([...faults.values()].join('\n\n')).toBe('');
  // Inputs that all fail at the first byte, or are never changed, would prove nothing.
  expect(Math.min(taken, refused)).toBeGreaterThan(0);
});

it('fsck reports tables that are out of order', () => {
  const store = new MemoryStore(LIBRARY);
  const head = RefMap.load(store, LIBRARY.root()).get('refs/heads/main');
  const chunk = Buffer.from(store.get(readCommit(store, head).root));
  chunk.write('zooks', chunk.indexOf('books'));
  expect(fsck(store, store.put(chunk)).problems).toMatchObject([{ message: expect.stringMatching(/out of order/) }]);
});

it("gives a keyless row's many copies a batch at a time", async () => {
  const store = new MemoryStore(LIBRARY);
  const engine = createEngine(openSnapshotSource({ name: 'd', store, root: LIBRARY.root(), writable: true }));
  const session = engine.openSession({ database: 'd' });
  await session.query(`CREATE TABLE same (a INT, b INT, KEY (a));
    INSERT INTO same SELECT 1, 2 FROM books, (SELECT 1 FROM books LIMIT 20) twenty WHERE id BETWEEN 101 AND 600`);
  for (const sql of ['SELECT b FROM same', 'SELECT b FROM same WHERE a = 1']) {
    const sizes = [];
    await session.runScript(sql, { columns() {}, outcome() {}, rows: (batch) => void sizes.push(batch.length) });
    expect(sizes.reduce((sum, size) => sum + size)).toBe(10_000);
    expect(Math.max(...sizes)).toBeLessThan(5000);
  }
  await engine.close();
});
