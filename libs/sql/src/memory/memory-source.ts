import { DEFAULT_COLLATION } from '@rowhouse/values';
import { type DataSource, PAUSE, type SessionHost, type SourceSession, type Work } from '../source/index.ts';
import { MemoryDatabase } from './memory-database.ts';
import { type MemorySavepoint, SharedState, Transaction } from './transaction.ts';

/** Always this array, since compiled writes are kept for as long as a database's keys are the same one. */
const NO_FOREIGN_KEYS = [] as const;

export class MemorySession implements SourceSession {
  readonly #transaction: Transaction;
  readonly #host: Pick<SessionHost, 'variable'>;

  constructor(host: Pick<SessionHost, 'variable'>, shared = new SharedState()) {
    this.#transaction = new Transaction(shared);
    this.#host = host;
  }

  databaseNames(): string[] {
    return [...this.#transaction.snapshot.values()].map((database) => database.name).sort();
  }

  database(name: string): MemoryDatabase | undefined {
    const data = this.#transaction.snapshot.get(name.toLowerCase());
    return data && new MemoryDatabase(this.#transaction, data.name);
  }

  addDatabase(name: string, collation = DEFAULT_COLLATION): MemoryDatabase {
    const data = { name, collation, tables: new Map(), foreignKeys: NO_FOREIGN_KEYS, objects: {} };
    this.#transaction.setDatabase(name.toLowerCase(), data);
    return new MemoryDatabase(this.#transaction, name);
  }

  *createDatabase(name: string, collation: string | undefined): Work {
    this.addDatabase(name, collation);
    yield PAUSE;
  }

  *dropDatabase(name: string): Work {
    this.#transaction.setDatabase(name.toLowerCase(), undefined);
    yield PAUSE;
  }

  beforeWrite(): Promise<void> | undefined {
    return this.#transaction.startWriting(Number(this.#host.variable('innodb_lock_wait_timeout')));
  }

  savepoint(): MemorySavepoint {
    return this.#transaction.savepoint();
  }

  rollbackTo(savepoint: unknown): void {
    this.#transaction.rollbackTo(savepoint as MemorySavepoint);
  }

  commit(): undefined {
    this.#transaction.commit();
  }

  rollback(): void {
    this.#transaction.end();
  }
}

/** Databases in memory, with indexes and transactions. It holds temporary tables, and is the example of a source. */
export class MemorySource implements DataSource {
  readonly #shared = new SharedState();

  connect(host: SessionHost): SourceSession {
    return new MemorySession(host, this.#shared);
  }
}
