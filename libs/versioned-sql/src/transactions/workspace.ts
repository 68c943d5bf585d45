import {
  type Commit,
  type RefMap,
  RootValue,
  resolveRevision,
  type Steps,
  type Table,
  TableWriter,
  type WriterSavepoint,
} from '@rowhouse/history';
import { refusal } from '../errors.ts';
import type { Repository } from '../repositories/repository.ts';
import type { BranchState, Snapshot } from '../repositories/snapshot.ts';

export interface WorkspaceSavepoint {
  readonly start: BranchState;
  readonly state: BranchState;
  readonly replaced: boolean;
  readonly writers: readonly (readonly [string, TableWriter, WriterSavepoint])[];
}

/** A revision that names a root, which need not be a commit's. */
export interface NamedRoot {
  readonly root: RootValue;
  /** Absent for WORKING and STAGED. */
  readonly commit: Commit | undefined;
  /** The commit's hash, or WORKING or STAGED. */
  readonly label: string;
}

/** One branch, or one fixed revision, as a transaction sees and changes it. */
export class Workspace {
  readonly repository: Repository;
  /** Absent at a tag or a commit, which cannot be written to. */
  readonly branch: string | undefined;
  snapshot: Snapshot;
  /** The published state that the changes are relative to. */
  start: BranchState;
  /** Whether `state` was assigned, as by DDL or a merge. Row edits alone cannot add conflicts. */
  replaced = false;
  #state: BranchState;
  /** Row edits that the working root may not hold yet, by table name. */
  readonly #writers = new Map<string, TableWriter>();

  constructor(repository: Repository, snapshot: Snapshot, branch: string | undefined, state: BranchState) {
    this.repository = repository;
    this.snapshot = snapshot;
    this.branch = branch;
    this.start = state;
    this.#state = state;
  }

  get refs(): RefMap {
    return this.snapshot.refs;
  }

  get writable(): boolean {
    return this.branch !== undefined && !this.repository.readOnly;
  }

  get touched(): boolean {
    return this.#state !== this.start || this.#writers.size > 0;
  }

  /** With every row edit so far. An assigned state is published when the transaction commits, its head too. */
  get state(): BranchState {
    if (this.#writers.size === 0) return this.#state;
    const working = this.#state.working.withTables([...this.#writers].map(([name, writer]) => [name, writer.flush()]));
    if (working !== this.#state.working) this.#state = { ...this.#state, working };
    return this.#state;
  }

  set state(state: BranchState) {
    this.requireBranch();
    this.#writers.clear();
    this.#state = state;
    this.replaced = true;
  }

  /** Stores the row edits, so that `state` is then quick. */
  *storeEdits(): Steps<void> {
    for (const writer of this.#writers.values()) yield* writer.storeEdits();
  }

  get working(): RootValue {
    return this.state.working;
  }

  set working(working: RootValue) {
    this.state = { ...this.#state, working };
  }

  /** The working root without pending row edits: enough, and cheaper, for names and schemas. */
  get definitions(): RootValue {
    return this.#state.working;
  }

  get head(): Commit {
    return this.#state.head;
  }

  get headRoot(): RootValue {
    return this.rootOf(this.head);
  }

  /** The branch's name, or a refusal if this revision cannot be written to. */
  requireBranch(): string {
    this.repository.requireWritable();
    if (this.branch !== undefined) return this.branch;
    throw refusal(
      `Database ${this.repository.name} is read-only at a tag or a commit. Use a branch, or create one there with dolt_branch.`,
    );
  }

  rootOf(commit: Commit): RootValue {
    const { staged } = this.#state;
    return staged.address === commit.root ? staged : RootValue.load(this.repository.store, commit.root);
  }

  resolveCommit(revision: string): Commit {
    return resolveRevision(this.refs, revision, this.head);
  }

  /** As `resolveCommit`, but WORKING and STAGED are revisions too. */
  resolveRoot(revision: string): NamedRoot {
    const label = revision.toUpperCase();
    if (label === 'WORKING') return { root: this.working, commit: undefined, label };
    if (label === 'STAGED') return { root: this.#state.staged, commit: undefined, label };
    const commit = this.resolveCommit(revision);
    return { root: this.rootOf(commit), commit, label: commit.address };
  }

  /** Present once the transaction has written to the table. Names are exact, here and below. */
  pendingEdits(name: string): TableWriter | undefined {
    return this.#writers.get(name);
  }

  /** With its row edits. */
  table(name: string): Table | undefined {
    return this.#writers.get(name)?.flush() ?? this.#state.working.table(name);
  }

  /** The table must exist. */
  writer(name: string): TableWriter {
    let writer = this.#writers.get(name);
    if (!writer) {
      this.requireBranch();
      writer = new TableWriter(name, this.#state.working.table(name) as Table);
      this.#writers.set(name, writer);
    }
    return writer;
  }

  /** Carries on from a newer published state, with the changes already laid over it. */
  restart(snapshot: Snapshot, start: BranchState, state: BranchState): void {
    this.snapshot = snapshot;
    this.start = start;
    this.#state = state;
    this.#writers.clear();
  }

  savepoint(): WorkspaceSavepoint {
    const writers = [...this.#writers].map(([name, writer]) => [name, writer, writer.savepoint()] as const);
    return { start: this.start, state: this.#state, replaced: this.replaced, writers };
  }

  rollbackTo({ start, state, replaced, writers }: WorkspaceSavepoint): void {
    this.restart(this.snapshot, start, state);
    this.replaced = replaced;
    for (const [name, writer, savepoint] of writers) {
      writer.rollbackTo(savepoint);
      this.#writers.set(name, writer);
    }
  }
}
