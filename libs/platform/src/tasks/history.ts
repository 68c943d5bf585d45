import type { Address } from '@rowhouse/chunks';
import {
  type Commit,
  countDivergence,
  initialRefs,
  isAncestor,
  log,
  mergeBase,
  type Person,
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

export function listRefs(input: Stores): Promise<[ref: string, address: Address][]> {
  return withStore(input, (store) => RefMap.load(store, store.root()).list());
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

/** The candidates that a branch gained in moving from `before` to `after`. */
export function gainedCommits(
  input: Stores & { before: Address; after: Address; candidates: readonly Address[] },
): Promise<Address[]> {
  return withStore(input, (store) => {
    // A force push and a garbage collection may have followed.
    if (!store.has(input.after)) return [];
    const [before, after] = [readCommit(store, input.before), readCommit(store, input.after)];
    return input.candidates.filter((commit) => reaches(store, after, commit) && !reaches(store, before, commit));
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
