import type { Address } from '@rowhouse/chunks';
import { HistoryError, type HistoryErrorCode, RootValue, readCommit, type Table } from '@rowhouse/history';
import { type ErrorCode, found, PlatformError } from '../errors.ts';
import { type HostedStore, openSnapshot } from '../hosted/open-snapshot.ts';
import type { Snapshot } from '../hosted/snapshot.ts';

/** What every task reads from. It may write only for the first snapshot. */
export interface Stores {
  readonly snapshots: readonly Snapshot[];
}

export interface AtCommit extends Stores {
  readonly commit: Address;
}

const REFUSALS: Partial<Record<HistoryErrorCode, ErrorCode>> = {
  unsupported: 'UNPROCESSABLE',
  'invalid-name': 'VALIDATION_FAILED',
  'invalid-cursor': 'VALIDATION_FAILED',
  'unknown-revision': 'NOT_FOUND',
  'duplicate-key': 'CONFLICT',
};

/** Opens the stores for `work`, and turns the errors that are the user's to mend into refusals. */
export async function withStore<T>({ snapshots }: Stores, work: (store: HostedStore) => T | Promise<T>): Promise<T> {
  using store = openSnapshot(snapshots[0], ...snapshots.slice(1));
  try {
    return await work(store);
  } catch (error) {
    const code = error instanceof HistoryError && REFUSALS[error.code];
    throw code ? new PlatformError(code, (error as Error).message) : error;
  }
}

/**
 * For users' SQL on a commit that may be a fork's. SQL can name any hash, and the rest of the fork may be private, so
 * `work` gets a store of only the first snapshot and what the commit reaches.
 */
export function confinedTo<T>(
  store: HostedStore,
  { snapshots, commit }: AtCommit,
  work: (store: HostedStore) => Promise<T>,
): Promise<T> {
  if (snapshots.length === 1) return work(store);
  return withStore({ snapshots: [snapshots[0]] }, (confined) => {
    for (const [, chunk] of store.chunksLacked([commit])) confined.put(chunk);
    return work(confined);
  });
}

/** Null stands for the time before the first commit. */
export function rootAt(store: HostedStore, commit: Address | null): RootValue {
  return commit ? RootValue.load(store, readCommit(store, commit).root) : RootValue.empty(store);
}

export function tableIn(root: RootValue, name: string): { name: string; table: Table } {
  const stored = found(root.resolveName(name), `There is no table ${name} at this commit. Check the name and the ref.`);
  return { name: stored, table: root.table(stored) as Table };
}
