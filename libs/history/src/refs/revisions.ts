import { type Address, isAddress } from '@rowhouse/chunks';
import { messageId } from '@rowhouse/prolly';
import { type Commit, readCommit } from '../commits/commit.ts';
import { HistoryError } from '../errors.ts';
import type { RefMap } from './ref-map.ts';
import { BRANCH_PREFIX, branchRef, REMOTE_PREFIX, TAG_PREFIX } from './ref-names.ts';
import { decodeTag } from './tag.ts';

const SEARCH_PATH = ['refs/', BRANCH_PREFIX, TAG_PREFIX, REMOTE_PREFIX];

/** The full name of the ref that a short or full name stands for. */
export function findRef(refs: RefMap, name: string): string | undefined {
  const candidates = SEARCH_PATH.map((prefix) => prefix + name);
  const exact = (name.startsWith('refs/') ? [name, ...candidates] : candidates).find((ref) => refs.get(ref));
  if (exact) return exact;
  const branch = refs.resolveBranchName(name);
  return branch && branchRef(branch);
}

function commitAt(refs: RefMap, address: Address | undefined): Commit | undefined {
  if (address && refs.store.isGhost(address)) return readCommit(refs.store, address);
  const chunk = address && refs.store.get(address);
  if (!address || !chunk) return undefined;
  const id = messageId(chunk);
  if (id === 'DTAG') return readCommit(refs.store, decodeTag(chunk).commit);
  return id === 'DCMT' ? readCommit(refs.store, address) : undefined;
}

function namedCommit(refs: RefMap, name: string, head: Commit | undefined): Commit {
  if (head && name.toUpperCase() === 'HEAD') return head;
  if (isAddress(name)) {
    const commit = commitAt(refs, name);
    if (commit) return commit;
    throw new HistoryError('unknown-revision', `target commit not found: ${name}. Check the hash, or fetch it first.`);
  }
  const ref = findRef(refs, name);
  const commit = ref && commitAt(refs, refs.get(ref));
  if (commit) return commit;
  throw new HistoryError('unknown-revision', `branch not found: ${name}. Name a branch, a tag or a whole commit hash.`);
}

/** A branch, tag, remote branch, hash or `HEAD`, then any chain of `~n`, `^` and `^2`. */
export function resolveRevision(refs: RefMap, revision: string, head?: Commit): Commit {
  const [, name, steps] = /^([^~^]*)(.*)$/s.exec(revision.trim()) as RegExpExecArray;
  const invalid = (why: string) => new HistoryError('unknown-revision', `invalid ancestor spec ${revision}: ${why}.`);
  if (steps.replace(/~\d*|\^[12]?/g, '') !== '') throw invalid('write ~n for an ancestor, and ^ or ^2 for a parent');
  let commit = namedCommit(refs, name, head);
  for (const [, mark, digits] of steps.matchAll(/([~^])(\d*)/g)) {
    const number = digits === '' ? 1 : Number(digits);
    for (let left = mark === '~' ? number : 1; left > 0; left--) {
      const parent = commit.parents[mark === '^' ? number - 1 : 0];
      if (!parent) throw invalid(`commit ${commit.address} has no such parent`);
      commit = readCommit(refs.store, parent);
    }
  }
  return commit;
}
