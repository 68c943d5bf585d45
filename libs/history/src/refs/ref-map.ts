import { type Address, type ChunkWriter, readAddress, requireChunk, ZERO_ADDRESS } from '@rowhouse/chunks';
import { AddressMap, diffTrees, MessageBuilder, readMessage } from '@rowhouse/prolly';
import { type Commit, readCommit } from '../commits/commit.ts';
import { BRANCH_PREFIX, branchRef, spellingsOf, TAG_PREFIX, tagRef, workingSetRef } from './ref-names.ts';
import { readTag, type Tag } from './tag.ts';
import { readWorkingSet, type WorkingSet } from './working-set.ts';

/** `undefined` deletes the ref. */
export type RefEdit = readonly [ref: string, address: Address | undefined];

export interface RefChange {
  /** In full, as `refs/heads/main`. */
  readonly ref: string;
  readonly before: Address | undefined;
  readonly after: Address | undefined;
}

const builder = new MessageBuilder();

/** Every branch, tag and working set at one moment: what a store's root points at. Immutable. */
export class RefMap {
  readonly store: ChunkWriter;
  /** Make this the store's root to publish these refs. */
  readonly address: Address;
  readonly #refs: AddressMap;

  private constructor(store: ChunkWriter, address: Address, refs: AddressMap) {
    this.store = store;
    this.address = address;
    this.#refs = refs;
  }

  /** The zero address is an empty store's root. */
  static load(store: ChunkWriter, root: Address): RefMap {
    const refs = root === ZERO_ADDRESS ? undefined : readMessage(requireChunk(store, root), 'STRT', 1).bytes(0);
    return new RefMap(store, root, refs?.length ? AddressMap.fromRoot(store, refs) : AddressMap.empty(store));
  }

  get(ref: string): Address | undefined {
    return this.#refs.get(ref);
  }

  /** The refs that start with `prefix`, named without it, in byte order. */
  list(prefix = ''): [name: string, address: Address][] {
    return Array.from(this.#refs.entries(prefix), ([ref, address]) => [ref.slice(prefix.length), address]);
  }

  branchNames(): string[] {
    return this.list(BRANCH_PREFIX).map(([name]) => name);
  }

  /** The stored spelling of a branch name that may differ in case. */
  resolveBranchName(name: string): string | undefined {
    if (this.get(branchRef(name))) return name;
    return this.branchesSpelled(name)[0];
  }

  /** The branches that have this name in any case. */
  branchesSpelled(name: string): string[] {
    const isStart = (start: string): boolean => !this.#refs.entries(branchRef(start)).next().done;
    return spellingsOf(name, isStart).filter((spelling) => this.get(branchRef(spelling)));
  }

  /** The branch that `dolt clone` would check out. */
  defaultBranch(): string | undefined {
    return ['main', 'master'].find((name) => this.get(branchRef(name))) ?? this.branchNames()[0];
  }

  /** A branch's head. */
  branch(name: string): Commit | undefined {
    const address = this.get(branchRef(name));
    return address && readCommit(this.store, address);
  }

  tag(name: string): Tag | undefined {
    const address = this.get(tagRef(name));
    return address && readTag(this.store, address);
  }

  tags(): [name: string, tag: Tag][] {
    return this.list(TAG_PREFIX).map(([name, address]) => [name, readTag(this.store, address)]);
  }

  /** A branch without a stored one has no uncommitted changes. */
  workingSet(branch: string): WorkingSet | undefined {
    const address = this.get(workingSetRef(branch));
    return address && readWorkingSet(this.store, address);
  }

  with(edits: Iterable<RefEdit>): RefMap {
    const refs = this.#refs.with(edits);
    const embedded = builder.bytes(refs.rootBytes);
    const chunk = builder.finish(builder.startTable().addOffset(0, embedded).endTable(), 'STRT');
    return new RefMap(this.store, this.store.put(chunk), refs);
  }

  /** Creates, moves or deletes a branch, and drops its uncommitted changes, which would otherwise go stale. */
  withBranch(name: string, commit: Address | undefined): RefMap {
    return this.with([
      [branchRef(name), commit],
      [workingSetRef(name), undefined],
    ]);
  }

  /** In the order of the refs' names. Its cost follows the change. */
  changesTo(next: RefMap): RefChange[] {
    return Array.from(diffTrees(this.#refs.tree, next.#refs.tree), ({ key, before, after }) => ({
      ref: Buffer.from(key).toString(),
      before: before && readAddress(before),
      after: after && readAddress(after),
    }));
  }
}
