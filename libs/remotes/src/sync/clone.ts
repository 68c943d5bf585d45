import { type Address, type LocalStore, ZERO_ADDRESS } from '@rowhouse/chunks';
import { BRANCH_PREFIX, branchRef, type RefEdit, RefMap, readCommit, TAG_PREFIX } from '@rowhouse/history';
import { CLOSURE_FORMAT, readClosureKey, Tree } from '@rowhouse/prolly';
import { RemoteError } from '../errors.ts';
import type { ProgressListener, Remote } from '../remote.ts';
import { downloadChunks } from './copy-chunks.ts';
import { emptyRemoteError, fetchTags, listRefs } from './fetch.ts';
import { trackingRef } from './ref-spec.ts';
import { RemoteView } from './remote-view.ts';

export interface CloneOptions {
  readonly remoteName: string;
  /** The branch to check out. No default travels with a remote, so it is `main`, `master` or the first by name. */
  readonly branch?: string;
  readonly singleBranch?: boolean;
  /** Takes one branch, without tags, and only this many generations of its commits. */
  readonly depth?: number;
  readonly onProgress?: ProgressListener;
}

/** Fills an empty store with the remote's branches, as tracking branches, and its tags. Returns the local branch. */
export async function cloneInto(remote: Remote, store: LocalStore, options: CloneOptions): Promise<string> {
  const { remoteName, depth } = options;
  const view = new RemoteView(remote, store);
  const theirs = await listRefs(remote, view);
  const withPrefix = (prefix: string) => [...theirs].filter(([ref]) => ref.startsWith(prefix));
  const names = withPrefix(BRANCH_PREFIX).map(([ref]) => ref.slice(BRANCH_PREFIX.length));
  if (names.length === 0) throw emptyRemoteError(remote);
  const branch = options.branch ?? ['main', 'master'].find((name) => names.includes(name)) ?? names[0];
  const head = theirs.get(branchRef(branch));
  if (!head) {
    const message = `branch "${branch}" not found on remote ${remote.url}. It has ${names.slice(0, 10).join(', ')}.`;
    throw new RemoteError('not-found', message);
  }

  const isWhole = !options.singleBranch && depth === undefined;
  const tracking = (isWhole ? names : [branch]).map(
    (name) => [trackingRef(remoteName, name), theirs.get(branchRef(name))] as const,
  );
  const edits: RefEdit[] = [[branchRef(branch), head], ...tracking, ...(isWhole ? withPrefix(TAG_PREFIX) : [])];
  if (depth !== undefined) store.addGhosts(await ancestorsBeyond(view, head, depth));
  await downloadChunks(
    remote,
    store,
    edits.flatMap(([, address]) => address ?? []),
    options.onProgress,
  );

  const empty = RefMap.load(store, ZERO_ADDRESS);
  if (!isWhole && depth === undefined) edits.push(...(await fetchTags(remote, store, theirs, empty)));
  store.commit(empty.with(edits).address, ZERO_ADDRESS);
  await store.flush();
  return branch;
}

async function ancestorsBeyond(view: RemoteView, head: Address, depth: number): Promise<Address[]> {
  const { height, closure } = await view.run(() => readCommit(view, head));
  if (!closure) return [];
  const ancestors = await view.run(() => Tree.load(view, CLOSURE_FORMAT, closure));
  const beyond: Address[] = [];
  // After each download the scan goes on from where it stopped.
  await view.run(() => {
    for (const cursor = ancestors.scanFrom(beyond.length); cursor.next(); ) {
      const ancestor = readClosureKey(cursor.key());
      if (ancestor.height > height - depth) return;
      beyond.push(ancestor.address);
    }
  });
  return beyond;
}
