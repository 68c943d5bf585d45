import { MemoryStore } from '@rowhouse/chunks';
import { fsck, RefMap, readCommit } from '@rowhouse/history';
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
