import {
  branchRef,
  type Commit,
  type MergeState,
  type RebaseState,
  type RefEdit,
  type RefMap,
  RootValue,
  workingSetRef,
  writeWorkingSet,
} from '@rowhouse/history';

/** A branch's three versions, and the operation that is open on it. */
export interface BranchState {
  readonly head: Commit;
  readonly staged: RootValue;
  readonly working: RootValue;
  readonly merge?: MergeState | undefined;
  readonly rebase?: RebaseState | undefined;
}

/** No uncommitted changes. */
export function cleanState(store: RefMap['store'], head: Commit): BranchState {
  const root = RootValue.load(store, head.root);
  return { head, staged: root, working: root };
}

export function isDirty({ head, staged, working }: BranchState): boolean {
  return staged.address !== head.root || working.address !== head.root;
}

export interface SnapshotChanges {
  /** `undefined` deletes the branch. */
  readonly branches?: Iterable<readonly [name: string, state: BranchState | undefined]>;
  readonly refs?: Iterable<RefEdit>;
}

/** A whole repository at one moment. It remembers the branches that were read, and hands them on to its successors. */
export class Snapshot {
  readonly refs: RefMap;
  readonly #branches: Map<string, BranchState>;

  constructor(refs: RefMap, branches = new Map<string, BranchState>()) {
    this.refs = refs;
    this.#branches = branches;
  }

  /** By its exact name. The same object for as long as the branch is unchanged. */
  branch(name: string): BranchState | undefined {
    let state = this.#branches.get(name);
    if (state) return state;
    const { store } = this.refs;
    const head = this.refs.branch(name);
    if (!head) return undefined;
    const set = this.refs.workingSet(name);
    state = set
      ? {
          head,
          staged: RootValue.load(store, set.staged),
          working: RootValue.load(store, set.working),
          merge: set.merge,
          rebase: set.rebase,
        }
      : cleanState(store, head);
    this.#branches.set(name, state);
    return state;
  }

  with(changes: SnapshotChanges): Snapshot {
    const edits = [...(changes.refs ?? [])];
    const branches = new Map(this.#branches);
    for (const name of edits.length > 0 ? this.#branches.keys() : []) {
      if (edits.some(([ref]) => ref === branchRef(name) || ref === workingSetRef(name))) branches.delete(name);
    }
    for (const [name, state] of changes.branches ?? []) {
      if (!state) {
        branches.delete(name);
        edits.push([branchRef(name), undefined], [workingSetRef(name), undefined]);
        continue;
      }
      const { head, working, staged, merge, rebase } = state;
      if (branches.get(name)?.head.address !== head.address) edits.push([branchRef(name), head.address]);
      const set = writeWorkingSet(this.refs.store, { working: working.address, staged: staged.address, merge, rebase });
      edits.push([workingSetRef(name), set]);
      branches.set(name, state);
    }
    return new Snapshot(this.refs.with(edits), branches);
  }
}
