import { type Address, requireChunk, type WrittenFile } from '@rowhouse/chunks';
import {
  BRANCH_PREFIX,
  isAncestor,
  RefMap,
  readCommit,
  readTag,
  refNameProblem,
  TAG_PREFIX,
  WORKING_SET_PREFIX,
  walkReferences,
  workingSetRef,
} from '@rowhouse/history';
import { messageId } from '@rowhouse/prolly';
import { PlatformError } from '../errors.ts';
import { type HostedStore, openSnapshot } from './open-snapshot.ts';
import type { ClassedChange, RefChange, RefChangeKind, RefMove } from './ref-change.ts';
import type { Snapshot } from './snapshot.ts';

export interface MoveRequest {
  readonly snapshot: Snapshot;
  readonly changes: readonly RefChange[];
  readonly expect: NonNullable<RefMove['expect']>;
  /** How many of the snapshot's last files may refer to chunks that have since been dropped. */
  readonly recheck: number;
}

export type MovePlan =
  | { readonly movedRef: string }
  | { readonly root: Address; readonly files: readonly WrittenFile[]; readonly changes: readonly ClassedChange[] };

const MAX_NAME_LENGTH = 255;

/** What each family of refs points at. A ref outside these would make `dolt` fail to clone or fetch anything. */
const FAMILIES: readonly { prefix: string; noun: string; target?: readonly [id: string, noun: string] }[] = [
  { prefix: BRANCH_PREFIX, noun: 'branch', target: ['DCMT', 'commit'] },
  { prefix: TAG_PREFIX, noun: 'tag', target: ['DTAG', 'tag'] },
  { prefix: WORKING_SET_PREFIX, noun: 'working set', target: ['WRST', 'working set'] },
  { prefix: 'refs/remotes/', noun: 'tracking branch', target: ['DCMT', 'commit'] },
  { prefix: 'refs/internal/', noun: 'ref', target: ['DCMT', 'commit'] },
  { prefix: 'refs/workspaces/', noun: 'workspace', target: ['DCMT', 'commit'] },
  { prefix: 'refs/stashes/', noun: 'stash' },
  { prefix: 'refs/statistics/', noun: 'ref' },
  { prefix: 'refs/tuples/', noun: 'ref' },
];

const invalid = (message: string): PlatformError => new PlatformError('VALIDATION_FAILED', message);
const quote = (name: string): string => JSON.stringify(name.slice(0, 80));

function collectedError(): PlatformError {
  return new PlatformError('CONFLICT', 'Garbage collection has just removed data that this change needs. Try again.');
}

/** A worker's part of `moveRefs`. It changes nothing. */
export function planMove({ snapshot, changes, expect, recheck }: MoveRequest): MovePlan {
  using store = openSnapshot(snapshot);
  const refs = RefMap.load(store, snapshot.root);
  const stale = [...expect, ...changes.map(({ ref, before }) => ({ ref, at: before }))];
  const movedRef = stale.find(({ ref, at }) => (refs.get(ref) ?? null) !== at)?.ref;
  if (movedRef !== undefined) return { movedRef };

  for (const file of store.ownFiles.slice(store.ownFiles.length - recheck)) {
    for (const [, chunk] of file.chunks()) {
      walkReferences(chunk, (reference) => {
        if (!store.has(reference)) throw collectedError();
      });
    }
  }

  const wanted = changes.filter(({ before, after }) => before !== after);
  if (wanted.length === 0) return { root: snapshot.root, files: [], changes: [] };
  for (const { ref, after } of wanted) if (after !== null) checkTarget(store, ref, after);
  const edited = refs.with(wanted.map(({ ref, after }) => [ref, after ?? undefined]));
  checkNewBranchNames(edited, wanted);

  const tidying = workingSetsToDrop(refs, edited, wanted);
  const next = tidying.length === 0 ? edited : edited.with(tidying.map((ref) => [ref, undefined]));
  const made = [...new Set([...wanted.map(({ ref }) => ref), ...tidying])]
    .map((ref) => ({ ref, before: refs.get(ref) ?? null, after: next.get(ref) ?? null }))
    .filter(({ before, after }) => before !== after)
    .map((change) => ({ ...change, kind: kindOf(store, change) }));
  return { root: next.address, files: store.stage([next.address]), changes: made };
}

function checkTarget(store: HostedStore, ref: string, address: Address): void {
  const family = FAMILIES.find(({ prefix }) => ref.startsWith(prefix));
  if (!family) throw invalid(`${quote(ref)} is no kind of ref that dolt knows. Use a branch or a tag.`);
  const name = ref.slice(family.prefix.length);
  const problem = name.length > MAX_NAME_LENGTH ? `it has over ${MAX_NAME_LENGTH} characters` : refNameProblem(name);
  if (problem) throw invalid(`${quote(name)} is not a valid ${family.noun} name: ${problem}. Choose another.`);
  if (!store.has(address)) throw collectedError();
  if (!family.target) return;
  const [id, noun] = family.target;
  const isA = (wanted: string, at: Address): boolean => messageId(requireChunk(store, at)) === wanted;
  if (!isA(id, address) || (id === 'DTAG' && !isA('DCMT', readTag(store, address).commit))) {
    throw invalid(`The ${family.noun} ${name} points at ${address}, which is not a valid ${noun}. Make it again.`);
  }
}

/** SQL finds a branch whatever its case, so `Main` could pass for a protected `main`. */
function checkNewBranchNames(refs: RefMap, changes: readonly RefChange[]): void {
  const created = changes.filter(({ ref, before }) => before === null && ref.startsWith(BRANCH_PREFIX));
  for (const { ref } of created) {
    const name = ref.slice(BRANCH_PREFIX.length);
    const twin = refs.branchesSpelled(name).find((other) => other !== name);
    if (twin === undefined) continue;
    throw new PlatformError(
      'CONFLICT',
      `There is a branch ${twin}, which differs from ${name} only in case. Choose another name.`,
    );
  }
}

function hasUncommittedChanges(refs: RefMap, branch: string): boolean {
  const [head, set] = [refs.branch(branch), refs.workingSet(branch)];
  if (!head || !set) return false;
  return set.working !== head.root || set.staged !== head.root || set.merge !== undefined || set.rebase !== undefined;
}

/**
 * A working set that says nothing would go stale when its branch next moves, and `dolt` would then refuse to delete the
 * branch. So only those with uncommitted changes are kept, and their branch cannot move from under them.
 */
function workingSetsToDrop(refs: RefMap, edited: RefMap, changes: readonly RefChange[]): string[] {
  const changed = new Set(changes.map(({ ref }) => ref));
  const branches = [...changed].flatMap((ref) =>
    [BRANCH_PREFIX, WORKING_SET_PREFIX].filter((prefix) => ref.startsWith(prefix)).map((p) => ref.slice(p.length)),
  );
  const drop: string[] = [];
  for (const branch of new Set(branches)) {
    const ref = workingSetRef(branch);
    if (edited.get(ref) === undefined) continue;
    if (changed.has(ref) && hasUncommittedChanges(edited, branch)) continue;
    if (!changed.has(ref) && edited.branch(branch) && hasUncommittedChanges(refs, branch)) {
      const message = `The branch ${branch} has uncommitted changes on the server. Commit or discard them first, or push with --force.`;
      throw new PlatformError('CONFLICT', message);
    }
    drop.push(ref);
  }
  return drop;
}

/** Each commit's list of ancestors was checked against its parents on arrival, so the list is proof of descent. */
function kindOf(store: HostedStore, { before, after }: RefChange): RefChangeKind {
  if (before === null) return 'create';
  if (after === null) return 'delete';
  if ([before, after].some((address) => messageId(requireChunk(store, address)) !== 'DCMT')) return 'rewrite';
  return isAncestor(store, readCommit(store, before), readCommit(store, after)) ? 'fast-forward' : 'rewrite';
}
