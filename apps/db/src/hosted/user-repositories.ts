import { Suspension } from '@rowhouse/sql';
import { type Repositories, Repository } from '@rowhouse/versioned-sql';
import type { Credential, OpenedDatabase } from './gateway.ts';
import type { CallGateway } from './gateway-calls.ts';
import { PublishingStore } from './publishing-store.ts';

const FULL_NAME = /^[^/@]+\/[^/@]+(?=$|[/@])/;

interface Entry {
  readonly repository: Repository;
  readonly store: PublishingStore;
}

/** The hosted databases that one connection uses. Each is fetched when it is first named, and its statement then runs again. */
export class UserRepositories implements Repositories {
  readonly #call: CallGateway;
  readonly #credential: Credential;
  /** By name in lower case. `undefined` records that the user has no such database. */
  readonly #entries = new Map<string, Entry | undefined>();
  /** Those that have been current stay open, since the connection may have checked out a branch in them. */
  readonly #visited = new Set<string>();
  #listed: readonly string[] | undefined;
  #closed = false;

  constructor(call: CallGateway, credential: Credential) {
    this.#call = call;
    this.#credential = credential;
  }

  names(): readonly string[] {
    if (this.#listed) return this.#listed.filter((name) => this.#entries.get(name.toLowerCase()));
    const listing = async (): Promise<void> => {
      const names = await this.#call('list', this.#credential);
      await this.#open(names.map((name) => name.toLowerCase()).filter((key) => !this.#entries.has(key)));
      this.#listed = names;
    };
    throw new Suspension(listing());
  }

  find(name: string): Repository | undefined {
    const key = name.toLowerCase();
    if (FULL_NAME.exec(key)?.[0] !== key) return undefined;
    if (!this.#entries.has(key)) throw new Suspension(this.#open([key]));
    return this.#entries.get(key)?.repository;
  }

  /** Between transactions: checks the user's access again, and takes in what others have written. */
  catchUp(currentDatabase: string | undefined): Promise<void> | undefined {
    const current = FULL_NAME.exec(currentDatabase?.toLowerCase() ?? '')?.[0];
    if (current) this.#visited.add(current);
    this.#listed = undefined;
    for (const key of this.#entries.keys()) if (!this.#visited.has(key)) this.#drop(key);
    return this.#visited.size > 0 ? this.#open([...this.#visited]) : undefined;
  }

  async #open(keys: readonly string[]): Promise<void> {
    const opened = await this.#call('open', this.#credential, keys);
    if (this.#closed) return;
    for (const [i, key] of keys.entries()) {
      const database = opened[i];
      const entry = this.#entries.get(key);
      if (database && entry?.store.databaseId === database.snapshot.databaseId) entry.store.restartFrom(database);
      else {
        this.#drop(key);
        this.#entries.set(key, database && this.#entryFor(database));
      }
    }
  }

  #entryFor(database: OpenedDatabase): Entry {
    const store = new PublishingStore(database, (move) => this.#call('move', this.#credential, move));
    const repository = new Repository(database.name, store);
    if (repository.latest.branch(database.defaultBranch)) repository.defaultRevision = database.defaultBranch;
    return { repository, store };
  }

  #drop(key: string): void {
    void this.#entries.get(key)?.repository.close();
    this.#entries.delete(key);
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const key of this.#entries.keys()) this.#drop(key);
  }
}
