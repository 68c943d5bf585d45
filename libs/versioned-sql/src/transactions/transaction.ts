import type { Address } from '@rowhouse/chunks';
import { resolveRevision, runSteps } from '@rowhouse/history';
import type { Work, WriteLock } from '@rowhouse/sql';
import { pausing } from '../pausing.ts';
import type { Repository, RepositoryUser } from '../repositories/repository.ts';
import { cleanState, type Snapshot, type SnapshotChanges } from '../repositories/snapshot.ts';
import { catchUp } from './catch-up.ts';
import { Workspace, type WorkspaceSavepoint } from './workspace.ts';

interface OpenRepository {
  snapshot: Snapshot;
  /** By branch name or other revision. */
  readonly workspaces: Map<string, Workspace>;
}

export interface TransactionSavepoint {
  readonly number: number;
  readonly workspaces: ReadonlyMap<Workspace, WorkspaceSavepoint>;
}

export interface TransactionOptions {
  /** Given one, writers take turns and start from the latest data. Without, they overlap and are merged at commit. */
  readonly lock: WriteLock | undefined;
  /** Sees each changed workspace just before it is published. It may change it, or refuse by throwing. */
  readonly beforePublish: (workspace: Workspace) => void;
  readonly lockWaitSeconds: () => number;
  readonly onBackgroundError: (error: unknown) => void;
}

/** A generator, so that it looks at the latest snapshot only once its turn has come. */
function* reachLatest(workspace: Workspace): Work {
  yield* pausing(catchUp(workspace, workspace.repository.latest));
}

/** One session's transactions, one after another. Each reads a repository as it was when it first looked. */
export class Transaction implements RepositoryUser {
  writing = false;
  endings = 0;
  /** Rises whenever the workspaces handed out so far become void. */
  number = 0;
  readonly #options: TransactionOptions;
  readonly #open = new Map<Repository, OpenRepository>();
  /** Those in which it has published, or read, changes that may not be durable yet. */
  readonly #unflushed = new Set<Repository>();

  constructor(options: TransactionOptions) {
    this.#options = options;
  }

  rootIn(repository: Repository): Address | undefined {
    return this.#open.get(repository)?.snapshot.refs.address;
  }

  snapshot(repository: Repository): Snapshot {
    return this.#enter(repository).snapshot;
  }

  /** A branch's exact name gives a writable workspace. Throws for an unknown revision. */
  workspace(repository: Repository, revision: string): Workspace {
    const { snapshot, workspaces } = this.#enter(repository);
    let workspace = workspaces.get(revision);
    if (!workspace) {
      const state = snapshot.branch(revision);
      workspace = state
        ? new Workspace(repository, snapshot, revision, state)
        : new Workspace(
            repository,
            snapshot,
            undefined,
            cleanState(repository.store, resolveRevision(snapshot.refs, revision)),
          );
      workspaces.set(revision, workspace);
    }
    return workspace;
  }

  startWriting(): Promise<void> | undefined {
    if (this.writing) return undefined;
    const { lock } = this.#options;
    const start = (): void => {
      if (lock && this.#touched().length === 0) this.#forget();
      this.writing = true;
    };
    const { number } = this;
    const turn = lock?.acquire(this, this.#options.lockWaitSeconds());
    if (!turn) start();
    return turn?.then(() => (this.number === number ? start() : undefined));
  }

  /**
   * Lays this transaction's changes over what others have published since it began. Call it before moving a head:
   * until the next pause, nothing can then come between that and `save`.
   */
  catchUp(repository: Repository): void {
    const open = this.#enter(repository);
    open.snapshot = repository.latest;
    for (const [revision, workspace] of open.workspaces) {
      if (workspace.branch !== undefined && (workspace.touched || open.snapshot.branch(revision))) {
        runSteps(catchUp(workspace, open.snapshot));
      } else {
        // Its name may now stand for something else.
        workspace.snapshot = open.snapshot;
        open.workspaces.delete(revision);
      }
    }
  }

  /** Changes refs at once, whatever becomes of the transaction, which sees them from now on. */
  publish(repository: Repository, changes: SnapshotChanges): void {
    repository.publish(changes);
    this.#unflushed.add(repository);
    this.catchUp(repository);
  }

  /** Stores pending row edits, which whatever reads a workspace's state would otherwise do without a pause. */
  *storeEdits(): Work {
    for (const workspace of this.#touched()) yield* pausing(workspace.storeEdits());
  }

  /** Does, with pauses, what could take long in `catchUp` or `save`. Call either next. */
  prepare(): Work | undefined {
    const changed = this.#touched();
    return changed.length === 0 ? undefined : this.#prepare(changed);
  }

  /** `save`, after work that paused or may be large. */
  *saveWithPauses(): Work {
    yield* this.#prepare(this.#touched());
    this.save();
  }

  /** Publishes the changes so far and goes on, as a statement that commits midway must. It ends all savepoints. */
  save(): void {
    const changed = this.#touched();
    if (changed.length === 0) return;
    for (const workspace of changed) {
      runSteps(catchUp(workspace, workspace.repository.latest));
      this.#options.beforePublish(workspace);
    }
    for (const [repository, workspaces] of Map.groupBy(changed, (workspace) => workspace.repository)) {
      const branches = workspaces
        .filter((workspace) => workspace.state !== workspace.start)
        .map((workspace) => [workspace.requireBranch(), workspace.state] as const);
      if (branches.length === 0) continue;
      repository.publish({ branches });
      this.#unflushed.add(repository);
      for (const workspace of workspaces) workspace.restart(repository.latest, workspace.state, workspace.state);
      this.#enter(repository).snapshot = repository.latest;
    }
    this.number++;
  }

  /** Settles when everything published so far is durable. */
  flush(): Promise<void> | undefined {
    if (this.#unflushed.size === 0) return undefined;
    const repositories = [...this.#unflushed];
    this.#unflushed.clear();
    return Promise.all(repositories.map(({ store }) => store.flush())).then(() => {});
  }

  commit(): Promise<void> | undefined {
    try {
      this.save();
    } finally {
      // The lock is freed before the fsync, so that the next writers can share it.
      this.end();
    }
    if (this.#unflushed.size === 0) return undefined;
    const written = [...this.#unflushed];
    const durable = this.flush();
    for (const repository of written) repository.garbage.collectIfDue(this.#options.onBackgroundError);
    return durable;
  }

  end(): void {
    this.#forget();
    this.writing = false;
    this.endings++;
    this.#options.lock?.release(this);
  }

  savepoint(): TransactionSavepoint {
    return {
      number: this.number,
      workspaces: new Map(this.#touched().map((workspace) => [workspace, workspace.savepoint()])),
    };
  }

  /** A savepoint from before the last commit stands for that commit. */
  rollbackTo({ number, workspaces }: TransactionSavepoint): void {
    for (const workspace of new Set([...this.#touched(), ...(number === this.number ? workspaces.keys() : [])])) {
      const saved = number === this.number ? workspaces.get(workspace) : undefined;
      if (saved) workspace.rollbackTo(saved);
      else workspace.restart(workspace.snapshot, workspace.start, workspace.start);
    }
  }

  *#prepare(changed: readonly Workspace[]): Work {
    yield* this.storeEdits();
    for (const workspace of changed) {
      const { catchUpTurns } = workspace.repository;
      yield* catchUpTurns.take(workspace.branch as string, this.#options.lockWaitSeconds(), reachLatest(workspace));
    }
  }

  #enter(repository: Repository): OpenRepository {
    let open = this.#open.get(repository);
    if (!open) {
      open = { snapshot: repository.latest, workspaces: new Map() };
      this.#open.set(repository, open);
      repository.users.add(this);
      // Telling a client of a change acknowledges it as surely as answering its writer does.
      if (!repository.isDurable) this.#unflushed.add(repository);
    }
    return open;
  }

  #touched(): Workspace[] {
    const touched: Workspace[] = [];
    for (const [repository, { workspaces }] of this.#open) {
      if (repository.closed) continue;
      for (const workspace of workspaces.values()) if (workspace.touched) touched.push(workspace);
    }
    return touched;
  }

  #forget(): void {
    for (const repository of this.#open.keys()) repository.users.delete(this);
    this.#open.clear();
    this.number++;
  }
}
