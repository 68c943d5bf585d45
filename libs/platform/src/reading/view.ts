import type { Address } from '@rowhouse/chunks';
import { fullName, type OwnedDatabase } from '../access/access.ts';
import { found, PlatformError } from '../errors.ts';
import type { Snapshot } from '../hosted/snapshot.ts';
import type { Platform } from '../platform.ts';
import type { AtCommit } from '../tasks/open.ts';
import type { Refs } from './ref-cache.ts';
import { historyTask } from './tasks.ts';

/** A hosted database at one moment, for the thread that serves requests. Whoever opens one has checked access. */
export class DatabaseView {
  readonly database: OwnedDatabase;
  readonly snapshot: Snapshot;
  readonly refs: Refs;
  readonly #platform: Platform;

  static async open(platform: Platform, database: OwnedDatabase): Promise<DatabaseView> {
    const snapshot = await platform.hosted.snapshot(database.id);
    return new DatabaseView(platform, database, snapshot, await platform.refs.at(snapshot));
  }

  private constructor(platform: Platform, database: OwnedDatabase, snapshot: Snapshot, refs: Refs) {
    this.#platform = platform;
    this.database = database;
    this.snapshot = snapshot;
    this.refs = refs;
  }

  get snapshots(): Snapshot[] {
    return [this.snapshot];
  }

  /** The one in the settings if it exists, or else the one that `dolt clone` would check out. */
  get defaultBranch(): string | null {
    const { branches } = this.refs;
    const preferred = [this.database.defaultBranch, 'main', 'master'].find((name) => branches.has(name));
    return preferred ?? branches.names[0] ?? null;
  }

  branch(name: string): Address {
    const missing = `${fullName(this.database)} has no branch ${name}. Check the name, or push it first.`;
    return found(this.refs.branches.get(name), missing);
  }

  /** A branch, tag, hash or workspace, with any `~` and `^`. The default branch when absent. */
  async resolve(ref?: string): Promise<Address> {
    const revision = ref ?? this.defaultBranch;
    if (revision === null)
      throw new PlatformError('NOT_FOUND', `${fullName(this.database)} is empty. Push a branch to it first.`);
    const { pool, results } = this.#platform;
    const lookUp = () => pool.run(historyTask('resolve'), { snapshots: this.snapshots, revision });
    const { databaseId, version } = this.snapshot;
    return this.refs.branches.get(revision) ?? results.get(`resolve ${databaseId} ${version} ${revision}`, lookUp);
  }

  async at(ref?: string): Promise<AtCommit> {
    return { snapshots: this.snapshots, commit: await this.resolve(ref) };
  }
}
