import { type Address, type ChunkStore, reachableChunks, writeTableFiles } from '@rowhouse/chunks';
import { BRANCH_PREFIX, branchRef, RefMap, WORKING_SET_PREFIX, walkReferences, workingSetRef } from '@rowhouse/history';
import { type HostedStore, openSnapshot } from '@rowhouse/platform/open-snapshot';
import { SqlError } from '@rowhouse/sql';
import { serializationFailure } from '@rowhouse/versioned-sql';
import type { OpenedDatabase, SqlMove } from './gateway.ts';

type Publish = (move: SqlMove) => Promise<{ moved: boolean; database: OpenedDatabase }>;

/** A branch's head and its working set are only valid together, so a change to either needs both to be as they were. */
function companionsOf(ref: string): string[] {
  if (ref.startsWith(BRANCH_PREFIX)) return [workingSetRef(ref.slice(BRANCH_PREFIX.length))];
  return ref.startsWith(WORKING_SET_PREFIX) ? [branchRef(ref.slice(WORKING_SET_PREFIX.length))] : [];
}

/** One connection's copy of a hosted database. Its root moves in private, and `flush` asks the platform to move the refs. */
export class PublishingStore implements ChunkStore {
  readonly #publish: Publish;
  #database: OpenedDatabase;
  /** The newest first. A transaction that has published midway may still need what it put in the older ones. */
  #stores: HostedStore[];
  #root: Address;
  #hasPuts = false;

  constructor(database: OpenedDatabase, publish: Publish) {
    this.#publish = publish;
    this.#database = database;
    this.#stores = [openSnapshot(database.snapshot)];
    this.#root = database.snapshot.root;
  }

  get databaseId(): number {
    return this.#database.snapshot.databaseId;
  }

  #advanceTo(database: OpenedDatabase): void {
    this.#stores.unshift(openSnapshot(database.snapshot));
    this.#database = database;
    this.#root = database.snapshot.root;
  }

  /** Only between transactions. */
  restartFrom(database: OpenedDatabase): void {
    if (this.#hasPuts || database.snapshot.version !== this.#database.snapshot.version) this.#advanceTo(database);
    this.#database = database;
    this.#hasPuts = false;
    for (const store of this.#stores.splice(1)) void store.close();
  }

  get(address: Address): Uint8Array | undefined {
    for (const store of this.#stores) {
      const chunk = store.get(address);
      if (chunk) return chunk;
    }
    return undefined;
  }

  has(address: Address): boolean {
    return this.#stores.some((store) => store.has(address));
  }

  isGhost(): boolean {
    return false;
  }

  put(chunk: Uint8Array): Address {
    const { name, writable } = this.#database;
    if (!writable) throw new SqlError(1044, `You may read ${name}, but not change it. Ask its owner for write access.`);
    this.#hasPuts = true;
    return this.#stores[0].put(chunk);
  }

  root(): Address {
    return this.#root;
  }

  commit(next: Address, expected: Address): boolean {
    const matches = this.#root === expected;
    if (matches) this.#root = next;
    return matches;
  }

  async flush(): Promise<void> {
    const { snapshot } = this.#database;
    const [published, wanted] = [snapshot.root, this.#root].map((root) => RefMap.load(this, root));
    // Whatever the answer, the private root is given up.
    this.#root = snapshot.root;
    const changes = published.changesTo(wanted).map(({ ref, before = null, after = null }) => ({ ref, before, after }));
    if (changes.length === 0) return;
    const expect = changes
      .flatMap(({ ref }) => companionsOf(ref))
      .map((ref) => ({ ref, at: published.get(ref) ?? null }));
    const { ownFiles } = this.#stores[0];
    const targets = changes.flatMap(({ after }) => after ?? []);
    const added = reachableChunks(this, targets, walkReferences, (address) =>
      ownFiles.some((file) => file.has(address)),
    );
    const files = writeTableFiles(snapshot.scratchFolder, added);
    const { moved, database } = await this.#publish({ base: snapshot, changes, expect, files });
    this.#advanceTo(database);
    if (!moved) throw serializationFailure('someone else changed the branch');
  }

  async close(): Promise<void> {
    for (const store of this.#stores.splice(0)) void store.close();
  }
}
