import type { Address, ChunkReader } from '@rowhouse/chunks';
import {
  BRANCH_PREFIX,
  isAncestor,
  type RefEdit,
  RefMap,
  readCommit,
  workingSetRef,
  writeWorkingSet,
} from '@rowhouse/history';
import { RemoteError } from '../errors.ts';
import type { ProgressListener, Remote } from '../remote.ts';
import { uploadRoot } from './copy-chunks.ts';
import { RemoteView } from './remote-view.ts';

export interface RefUpdate {
  /** The remote's branch or tag, in full. */
  readonly ref: string;
  /** Undefined deletes it. */
  readonly to: Address | undefined;
}

export interface PushOptions {
  /** Allows dropping commits and uncommitted changes, and replacing a tag. */
  readonly force?: boolean;
  readonly onProgress?: ProgressListener;
}

export interface PushedRef extends RefUpdate {
  readonly from: Address | undefined;
  readonly outcome: 'created' | 'fast-forwarded' | 'forced' | 'deleted' | 'unchanged';
}

/** Each lost round means that another push has won, so this many is a flood. */
const MAX_ROUNDS = 100;

const rejected = (message: string): RemoteError => new RemoteError('rejected', message);

function busyError({ url }: Remote): RemoteError {
  return new RemoteError('unavailable', `${url} is changing too often to take this push. Try again.`);
}

/** Makes all of the updates or none. If other refs move meanwhile, the updates are made again on top of them. */
export async function pushRefs(
  store: ChunkReader,
  remote: Remote,
  updates: readonly RefUpdate[],
  { force = false, onProgress }: PushOptions = {},
): Promise<PushedRef[]> {
  const view = new RemoteView(remote, store);
  // A ghost that the remote lacks too should be reported as what it is.
  const source: ChunkReader = {
    get: (at) => view.get(at),
    has: (at) => view.has(at),
    isGhost: (at) => store.isGhost(at),
  };
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const last = await remote.root();
    const { pushed, next } = await view.run(() => {
      const refs = RefMap.load(view, last);
      const pushed = updates.map((update) => judge(refs, update, force));
      const changed = pushed.filter(({ outcome }) => outcome !== 'unchanged');
      const edits = changed.flatMap((change): RefEdit[] => [
        [change.ref, change.to],
        ...workingSetEdits(refs, change, force, remote.hasWorkingSets),
      ]);
      const next = edits.length === 0 ? refs : refs.with(edits);
      if (changed.some(({ to }) => !to) && next.branchNames().length === 0) {
        throw rejected("That is the remote's last branch. Push another before deleting it.");
      }
      return { pushed, next: next.address };
    });
    if (next === last || (await uploadRoot(source, remote, next, last, onProgress))) return pushed;
  }
  throw busyError(remote);
}

function judge(refs: RefMap, update: RefUpdate, force: boolean): PushedRef {
  const { ref, to } = update;
  const from = refs.get(ref);
  const as = (outcome: PushedRef['outcome']): PushedRef => ({ ...update, from, outcome });
  if (from === to) return as('unchanged');
  if (!to) return as('deleted');
  if (!from) return as('created');
  const isBranch = ref.startsWith(BRANCH_PREFIX);
  if (isBranch && isAncestor(refs.store, readCommit(refs.store, from), readCommit(refs.store, to))) {
    return as('fast-forwarded');
  }
  if (force) return as('forced');
  const name = ref.split('/').slice(2).join('/');
  throw rejected(
    isBranch
      ? `The push to ${name} was rejected (non-fast-forward): the remote has commits that yours lacks. Pull them first, or push with --force to drop them.`
      : `The remote already has another tag ${name}. Push with --force to replace it.`,
  );
}

/** A working set left at the old head would look like uncommitted changes that undo the push. */
function workingSetEdits(refs: RefMap, { ref, from, to }: PushedRef, force: boolean, isServed: boolean): RefEdit[] {
  if (!ref.startsWith(BRANCH_PREFIX)) return [];
  const branch = ref.slice(BRANCH_PREFIX.length);
  const set = refs.workingSet(branch);
  if (!set && !isServed) return [];
  const head = from && readCommit(refs.store, from).root;
  if (set && head && !force && (set.working !== head || set.staged !== head)) {
    if (to && !isServed) return [];
    throw rejected(
      `The remote's ${branch} has uncommitted changes. Commit them there, or push with --force to drop them.`,
    );
  }
  const root = to && readCommit(refs.store, to).root;
  return [[workingSetRef(branch), root && writeWorkingSet(refs.store, { working: root, staged: root })]];
}

/** Makes the remote a copy of `root`, working sets included, whatever it held before. */
export async function pushRoot(
  store: ChunkReader,
  remote: Remote,
  root: Address,
  onProgress?: ProgressListener,
): Promise<void> {
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const last = await remote.root();
    if (last === root || (await uploadRoot(store, remote, root, last, onProgress))) return;
  }
  throw busyError(remote);
}
