import { type Address, type ChunkWriter, requireChunk } from '@rowhouse/chunks';
import { diffTrees, readClosureKey } from '@rowhouse/prolly';
import { closureAdditions, closureOf, comparePlaces } from '../commits/closure.ts';
import { type Commit, readCommit } from '../commits/commit.ts';
import { heightAbove } from '../commits/create-commit.ts';
import { HistoryError } from '../errors.ts';
import { openRootMessage } from '../tables/root-value.ts';

/**
 * Checks one commit against its parents, which are taken as sound. Merge bases and fast-forward tests trust heights
 * and closures, so a wrong one could hide a forced update. Writes nothing, and costs what the commit adds.
 */
export function verifyCommit(store: ChunkWriter, address: Address): Commit {
  const commit = readCommit(store, address);
  const wrong = (what: string) =>
    new HistoryError('corrupt', `Commit ${address} has ${what}. Make the commit again in a fresh clone.`);
  openRootMessage(requireChunk(store, commit.root));
  if (commit.parents.some((parent) => store.isGhost(parent))) return commit;

  const parents = commit.parents.map((parent) => readCommit(store, parent));
  if (commit.height !== heightAbove(parents)) throw wrong(`height ${commit.height}, not ${heightAbove(parents)}`);
  // By content: Dolt's closure trees can take another shape after a merge.
  const expected = closureAdditions(store, parents);
  let found = 0;
  for (const change of diffTrees(closureOf(store, parents[0]), closureOf(store, commit))) {
    const next = expected[found++];
    if (change.before !== undefined || !next || comparePlaces(next, readClosureKey(change.key)) !== 0) {
      throw wrong('a wrong list of ancestors');
    }
  }
  if (found !== expected.length) throw wrong('an incomplete list of ancestors');
  return commit;
}
