import { type Address, type ChunkStore, LocalStore } from '@rowhouse/chunks';
import { BRANCH_PREFIX, RefMap } from '@rowhouse/history';
import { refusal, serializationFailure } from '../errors.ts';
import { AutoIncrementCounters } from './auto-increment.ts';
import { BranchTurns } from './branch-turns.ts';
import { GarbageCollector } from './garbage.ts';
import { DEFAULT_SETTINGS, type RepositorySettings, readSettings, writeSettings } from './settings.ts';
import { Snapshot, type SnapshotChanges } from './snapshot.ts';

/** An open transaction, as garbage collection sees it. */
export interface RepositoryUser {
  /** It may have put chunks that no root reaches yet. */
  readonly writing: boolean;
  /** How many of its transactions have ended. */
  readonly endings: number;
  rootIn(repository: Repository): Address | undefined;
}

export interface RepositoryOptions {
  /** The folder that holds `.dolt`. Without one, settings last only as long as this object. */
  readonly folder?: string;
  readonly readOnly?: boolean;
  /** What the database's bare name stands for: a branch, or any other revision, which is then read-only. */
  readonly defaultRevision?: string | undefined;
}

/** One database, shared by every session. */
export class Repository {
  readonly name: string;
  readonly store: ChunkStore;
  readonly folder: string | undefined;
  readonly readOnly: boolean;
  readonly counters: AutoIncrementCounters = new AutoIncrementCounters(() => this.latest);
  readonly users: Set<RepositoryUser> = new Set();
  readonly garbage: GarbageCollector = new GarbageCollector(this);
  /** Merges and commits take turns, so that a long merge does not find its branch's head moved. */
  readonly headTurns: BranchTurns = new BranchTurns();
  /** So do transactions that are catching up: a large one would otherwise be overtaken for ever by small ones. */
  readonly catchUpTurns: BranchTurns = new BranchTurns();
  /** Overrides the settings' `head`. */
  defaultRevision: string | undefined;
  closed = false;
  #settings: RepositorySettings;
  #latest: Snapshot | undefined;

  constructor(name: string, store: ChunkStore, options: RepositoryOptions = {}) {
    this.name = name;
    this.store = store;
    this.folder = options.folder;
    this.readOnly = options.readOnly ?? false;
    this.defaultRevision = options.defaultRevision;
    this.#settings = options.folder === undefined ? DEFAULT_SETTINGS : readSettings(options.folder);
  }

  get latest(): Snapshot {
    const root = this.store.root();
    if (this.#latest?.refs.address !== root) this.#latest = new Snapshot(RefMap.load(this.store, root));
    return this.#latest;
  }

  /** Where a new connection starts. */
  get startingRevision(): string {
    if (this.defaultRevision !== undefined) return this.defaultRevision;
    const head = this.#settings.head.slice(BRANCH_PREFIX.length);
    return this.latest.branch(head) ? head : (this.latest.refs.defaultBranch() ?? head);
  }

  /** Whether `latest` would survive a power cut. */
  get isDurable(): boolean {
    return !(this.store instanceof LocalStore) || this.store.isFlushed;
  }

  get settings(): RepositorySettings {
    return this.#settings;
  }

  updateSettings(changes: Partial<RepositorySettings>): void {
    this.requireWritable();
    const settings = { ...this.#settings, ...changes };
    if (this.folder !== undefined) writeSettings(this.folder, settings);
    this.#settings = settings;
  }

  requireWritable(): void {
    if (this.readOnly) throw refusal(`Database ${this.name} is read-only.`);
  }

  /** Applies changes to the latest refs. Everyone sees them at once; they are durable after `store.flush()`. */
  publish(changes: SnapshotChanges): void {
    this.requireWritable();
    const { latest } = this;
    const next = latest.with(changes);
    if (!this.store.commit(next.refs.address, latest.refs.address)) {
      throw serializationFailure('another process changed this database');
    }
    this.#latest = next;
  }

  /** A collection is let finish: otherwise a series of short commands would never get one done. */
  async close(): Promise<void> {
    this.closed = true;
    await this.garbage.idle();
    await this.store.close();
  }
}
