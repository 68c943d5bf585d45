import type { ForeignKeySchema, StoredObject, StoredObjectKind } from '../source/index.ts';
import { WriteLock } from '../source/index.ts';
import type { TableData } from './table-data.ts';

export interface DatabaseData {
  readonly name: string;
  readonly collation: string;
  /** By name in lower case. */
  readonly tables: ReadonlyMap<string, TableData>;
  readonly foreignKeys: readonly ForeignKeySchema[];
  readonly objects: Readonly<Partial<Record<StoredObjectKind, readonly StoredObject[]>>>;
}

/** Every database, by name in lower case. Never changed in place, so holding one is holding a snapshot. */
export type Snapshot = ReadonlyMap<string, DatabaseData>;

export class SharedState {
  committed: Snapshot = new Map();
  readonly lock: WriteLock = new WriteLock();
}

export interface MemorySavepoint {
  readonly snapshot: Snapshot;
  readonly changed: boolean;
  readonly transaction: number;
}

/** One session's transactions. Readers see a snapshot; writers take turns, and start from the latest commit. */
export class Transaction {
  readonly #shared: SharedState;
  #snapshot: Snapshot | undefined;
  #changed = false;
  #number = 0;
  /** Tables copied since the last savepoint, which nothing else can see and so may change in place. */
  #private = new WeakSet<TableData>();

  constructor(shared: SharedState) {
    this.#shared = shared;
  }

  get snapshot(): Snapshot {
    if (!this.#changed && this.#shared.lock.isHeldBy(this)) this.#snapshot = this.#shared.committed;
    this.#snapshot ??= this.#shared.committed;
    return this.#snapshot;
  }

  startWriting(timeoutSeconds: number): Promise<void> | undefined {
    return this.#shared.lock.acquire(this, timeoutSeconds);
  }

  /** `undefined` drops the database. */
  setDatabase(key: string, data: DatabaseData | undefined): void {
    const next = new Map(this.snapshot);
    if (data) next.set(key, data);
    else next.delete(key);
    this.#snapshot = next;
    this.#changed = true;
  }

  writableTable(databaseKey: string, tableKey: string): TableData {
    const database = this.snapshot.get(databaseKey) as DatabaseData;
    const table = database.tables.get(tableKey) as TableData;
    if (this.#private.has(table)) return table;
    const copy = table.copy();
    this.#private.add(copy);
    this.setDatabase(databaseKey, { ...database, tables: new Map(database.tables).set(tableKey, copy) });
    return copy;
  }

  savepoint(): MemorySavepoint {
    this.#private = new WeakSet();
    return { snapshot: this.snapshot, changed: this.#changed, transaction: this.#number };
  }

  rollbackTo({ snapshot, changed, transaction }: MemorySavepoint): void {
    if (transaction !== this.#number) return;
    this.#snapshot = snapshot;
    this.#changed = changed;
  }

  commit(): void {
    if (this.#changed) this.#shared.committed = this.snapshot;
    this.end();
  }

  end(): void {
    if (this.#changed) this.#private = new WeakSet();
    this.#snapshot = undefined;
    this.#changed = false;
    this.#number++;
    this.#shared.lock.release(this);
  }
}
