import { type Address, ZERO_ADDRESS } from '@rowhouse/chunks';
import {
  type Commit,
  countDivergence,
  initialRefs,
  isAncestor,
  log,
  mergeBase,
  type Person,
  type RefChange,
  RefMap,
  readCommit,
  readTag,
  resolveRevision,
  writeTag,
} from '@rowhouse/history';
import { messageId } from '@rowhouse/prolly';
import type { HostedStore } from '../hosted/open-snapshot.ts';
import { type AtCommit, type Stores, withStore } from './open.ts';

export interface CommitInfo {
  readonly sha: Address;
  readonly parents: readonly Address[];
  readonly message: string;
  readonly authorName: string;
  readonly authorEmail: string;
  readonly date: Date;
}

export interface TagInfo {
  readonly commitSha: Address;
  readonly message: string;
  readonly tagger: string;
  readonly taggedAt: Date;
}

/** A client may write any number as a time. */
function dateOf(milliseconds: number): Date {
  return new Date(Math.abs(milliseconds) < 253_402_300_800_000 ? milliseconds : 0);
}

export function commitInfo({ address, parents, message, author, authorTime }: Commit): CommitInfo {
  return {
    sha: address,
    parents,
    message,
    authorName: author.name,
    authorEmail: author.email,
    date: dateOf(authorTime),
  };
}

/** How the refs differ from those of an earlier root, or from none if the store lacks that root. */
export function refsSince(input: Stores & { since: Address }): Promise<{ since: Address; changes: RefChange[] }> {
  return withStore(input, (store) => {
    const since = store.has(input.since) ? input.since : ZERO_ADDRESS;
    return { since, changes: RefMap.load(store, since).changesTo(RefMap.load(store, store.root())) };
  });
}

export function resolve(input: Stores & { revision: string }): Promise<Address> {
  return withStore(input, (store) => resolveRevision(RefMap.load(store, store.root()), input.revision).address);
}

/** False too when `address` is absent from the store, or is no commit. */
function reaches(store: HostedStore, head: Commit, address: Address): boolean {
  const chunk = store.get(address);
  return chunk !== undefined && messageId(chunk) === 'DCMT' && isAncestor(store, readCommit(store, address), head);
}

/** Whether the commit is `head` or one of its ancestors. */
export function leadsTo(input: AtCommit & { head: Address }): Promise<boolean> {
  return withStore(input, (store) => reaches(store, readCommit(store, input.head), input.commit));
}

/** The commits that a branch gained in moving from `before` to `after`. */
export function gainedCommits(input: Stores & { before: Address; after: Address }): Promise<Address[]> {
  return withStore(input, (store) => {
    // A force push and a garbage collection may have followed.
    if (!store.has(input.after)) return [];
    const gained = log(store, [readCommit(store, input.after)], [readCommit(store, input.before)]);
    return Array.from(gained, ({ address }) => address);
  });
}

export function readCommits(input: Stores & { commits: readonly Address[] }): Promise<CommitInfo[]> {
  return withStore(input, (store) => input.commits.map((address) => commitInfo(readCommit(store, address))));
}

export function readTags(input: Stores & { tags: readonly Address[] }): Promise<TagInfo[]> {
  return withStore(input, (store) =>
    input.tags.map((address) => {
      const { commit, message, tagger, time, userTime } = readTag(store, address);
      return { commitSha: commit, message, tagger: tagger.name, taggedAt: dateOf(userTime || time) };
    }),
  );
}

export function readLog(input: AtCommit & { excluded?: Address; skip: number; take: number }): Promise<CommitInfo[]> {
  return withStore(input, (store) => {
    const excluded = input.excluded ? [readCommit(store, input.excluded)] : [];
    const commits = log(store, [readCommit(store, input.commit)], excluded);
    return commits.drop(input.skip).take(input.take).map(commitInfo).toArray();
  });
}

export function relate(input: Stores & { head: Address; base: Address }) {
  return withStore(input, (store) => {
    const [head, base] = [readCommit(store, input.head), readCommit(store, input.base)];
    return { mergeBase: mergeBase(store, base, head)?.address ?? null, ...countDivergence(store, head, base) };
  });
}

/** Files that give the first snapshot these commits, wherever they are now. */
export function stageCommits(input: Stores & { commits: readonly Address[] }) {
  return withStore(input, (store) => store.stage(input.commits));
}

export function stageTag(input: AtCommit & { tagger: Person; message: string }) {
  return withStore(input, (store) => {
    const tag = writeTag(store, {
      commit: input.commit,
      tagger: input.tagger,
      message: input.message,
      time: Date.now(),
    });
    return { tag, files: store.stage([tag]) };
  });
}

export function stageFirstCommit(input: Stores & { author: Person; branch: string }) {
  return withStore(input, (store) => {
    const refs = initialRefs(store, { author: input.author, time: Date.now(), branch: input.branch });
    const commit = (refs.branch(input.branch) as Commit).address;
    return { commit, files: store.stage([commit]) };
  });
}
