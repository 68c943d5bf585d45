import { type ChunkWriter, ZERO_ADDRESS } from '@rowhouse/chunks';
import type { Person } from '../commits/commit.ts';
import { createCommit } from '../commits/create-commit.ts';
import { RootValue } from '../tables/root-value.ts';
import { RefMap } from './ref-map.ts';
import { branchRef, requireValidRefName } from './ref-names.ts';

export interface NewDatabase {
  readonly author: Person;
  /** Unix milliseconds. */
  readonly time: number;
  readonly branch?: string;
}

/** What `dolt init` makes: one branch, at a commit without tables. */
export function initialRefs(store: ChunkWriter, { author, time, branch = 'main' }: NewDatabase): RefMap {
  requireValidRefName('branch', branch);
  const root = RootValue.empty(store).address;
  const { address } = createCommit(store, { root, parents: [], message: 'Initialize data repository', author, time });
  return RefMap.load(store, ZERO_ADDRESS).with([
    [branchRef(branch), address],
    ['refs/internal/create', address],
  ]);
}
