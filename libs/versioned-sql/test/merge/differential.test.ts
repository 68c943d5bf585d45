import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LocalStore, MemoryStore } from '@rowhouse/chunks';
import { createCommit, RefMap } from '@rowhouse/history';
import { Dolt, lacks, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { compareMerge, ourVerdict } from './compare-merges.ts';
import { mergeInDolt } from './dolt-merges.ts';

const SEEDS = Number(process.env.ROWHOUSE_MERGE_SEEDS ?? 42);
const SEEDS_PER_REPOSITORY = 50;

function compareAll(
  noms: string,
  seeds: number[],
  errors: Record<number, string>,
  tally: Record<string, number>,
): number[] {
  const disk = LocalStore.open(noms, { readOnly: true });
  const store = new MemoryStore(disk, disk.root());
  const results = seeds.map((seed) => compareMerge(store, seed, errors[seed]));
  for (const result of results) tally[result] = (tally[result] ?? 0) + 1;
  void disk.close();
  return seeds.filter((_, at) => results[at] === 'clean');
}

/** The comparison must not be won by excusing seeds, or by never meeting a conflict. */
function expectVariety(tally: Record<string, number>, seeds: number): void {
  expect(tally.clean).toBeGreaterThan(seeds / 3);
  expect(tally.blocked).toBeGreaterThan(seeds / 10);
  expect((tally['dolt failed'] ?? 0) + (tally['dolt unsound'] ?? 0)).toBeLessThan(seeds / 10);
}

it('merges as dolt was recorded to', () => {
  const folder = scratchFolder();
  cpSync(join(import.meta.dirname, '../fixtures/dolt-merges'), folder, { recursive: true });
  const { seeds, errors } = JSON.parse(readFileSync(join(folder, 'merges.json'), 'utf8'));
  const tally = {};
  compareAll(join(folder, 'noms'), seeds, errors, tally);
  expectVariety(tally, seeds.length);
});

describe.skipIf(lacks('dolt'))('beside dolt', () => {
  /** Commits our merges as `merged-N`, and has dolt clone, check and hash them. */
  async function expectDoltToAccept(dolt: Dolt, folder: string, seeds: number[]): Promise<void> {
    const store = LocalStore.open(join(folder, '.dolt/noms'));
    let refs = RefMap.load(store, store.root());
    const hashes = [];
    for (const seed of seeds) {
      const { root } = ourVerdict(refs, seed);
      const parents = [refs.branch(`ours-${seed}`), refs.branch(`theirs-${seed}`)];
      const commit = createCommit(store, {
        root: root.address,
        parents,
        message: 'Merge',
        author: parents[0].author,
        time: Date.now(),
      });
      refs = refs.withBranch(`merged-${seed}`, commit.address);
      for (const table of root.tableNames) hashes.push({ seed, table, hash: root.tableAddress(table) });
    }
    store.commit(refs.address, store.root());
    await store.close();

    const parent = scratchFolder();
    await dolt.run(folder, ['remote', 'add', 'copy', `file://${parent}/remote`]);
    await dolt.run(folder, ['push', 'copy', 'main', ...seeds.map((seed) => `merged-${seed}`)]);
    await dolt.run(parent, ['clone', `file://${parent}/remote`, 'clone']);
    const clone = join(parent, 'clone');
    expect(await dolt.run(clone, ['fsck'])).toContain('No problems found');
    const queries = hashes.map(
      ({ seed, table }) => `call dolt_checkout('merged-${seed}'); select dolt_hashof_table('${table}');`,
    );
    const output = await dolt.sql(clone, queries.join('\n'));
    expect(output.match(/\b[0-9a-v]{32}\b/g)).toEqual(hashes.map(({ hash }) => hash));
  }

  it(`gives the same verdict and hashes for ${SEEDS} random merges`, { timeout: 60_000 + 1000 * SEEDS }, async () => {
    const dolt = new Dolt();
    const tally = { clean: 0, blocked: 0, refused: 0 };
    let next = 0;
    // A seed that dolt fails on or merges unsoundly is made up for.
    for (let missing = SEEDS; missing > 0; missing = SEEDS - tally.clean - tally.blocked - tally.refused) {
      const seeds = Array.from({ length: Math.min(missing, SEEDS_PER_REPOSITORY) }, () => next++);
      const { folder, errors } = await mergeInDolt(dolt, seeds);
      const clean = compareAll(join(folder, '.dolt/noms'), seeds, errors, tally);
      if (clean.length > 0) await expectDoltToAccept(dolt, folder, clean);
    }
    console.info(`Merged ${next} seeds:`, tally);
    expectVariety(tally, next);
  });
});
