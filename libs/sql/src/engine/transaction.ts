import { SqlError } from '../errors.ts';
import type { Savepoint, SourceSession } from '../source/index.ts';

/** One savepoint for each source that took part when it was made. */
export type Mark = readonly Savepoint[];

/** A session's transaction, over its data source and, once there are any, its temporary tables. */
export class Transaction {
  /** Between START TRANSACTION and its end. */
  explicit = false;
  autocommit = true;
  /** Set by START TRANSACTION READ ONLY or READ WRITE. */
  readOnly: boolean | undefined;
  /** Whether a statement has run since the last transaction ended. */
  started = false;
  /** How many statements are running that must succeed or fail whole. Above 1, a trigger or function is at work. */
  depth = 0;
  /** Taken before a stored function first writes, so that a query that fails later can be undone too. */
  firstInnerWrite: Mark | undefined;
  /** Between LOCK TABLES and UNLOCK TABLES. */
  holdsTables = false;
  readonly #sources: SourceSession[];
  #named: { readonly name: string; readonly mark: Mark }[] = [];

  constructor(source: SourceSession) {
    this.#sources = [source];
  }

  /** Whether it goes on after the present statement. */
  get lasting(): boolean {
    return this.explicit || !this.autocommit;
  }

  checkCanEnd(): void {
    if (this.depth > 0)
      throw new SqlError(1422, 'Explicit or implicit commit is not allowed in stored function or trigger.');
  }

  enlist(source: SourceSession): void {
    this.#sources.push(source);
  }

  mark(): Mark {
    return this.#sources.map((source) => source.savepoint?.());
  }

  rollbackTo(mark: Mark): void {
    for (let i = 0; i < mark.length; i++) this.#sources[i].rollbackTo?.(mark[i]);
  }

  release(mark: Mark): void {
    for (let i = 0; i < mark.length; i++) this.#sources[i].release?.(mark[i]);
  }

  #position(name: string): number {
    return this.#named.findIndex((savepoint) => savepoint.name === name.toLowerCase());
  }

  #existing(name: string): number {
    const position = this.#position(name);
    if (position === -1) throw new SqlError(1305, `SAVEPOINT ${name} does not exist`);
    return position;
  }

  setSavepoint(name: string): void {
    if (!this.lasting && this.depth === 0) return;
    const replaced = this.#position(name);
    if (replaced !== -1) this.#named.splice(replaced, 1);
    this.#named.push({ name: name.toLowerCase(), mark: this.mark() });
  }

  rollbackToSavepoint(name: string): void {
    const position = this.#existing(name);
    this.rollbackTo(this.#named[position].mark);
    this.#named.length = position + 1;
  }

  releaseSavepoint(name: string): void {
    const position = this.#existing(name);
    this.release(this.#named[position].mark);
    this.#named.length = position;
  }

  #reset(): void {
    this.explicit = false;
    this.started = false;
    this.readOnly = undefined;
    if (this.#named.length > 0) this.#named = [];
  }

  /** Settles when the changes are durable. */
  commit(): Promise<void> | undefined {
    this.#reset();
    const [source, ...temporaries] = this.#sources;
    try {
      const durable = source.commit?.();
      for (const temporary of temporaries) temporary.commit?.();
      return durable;
    } catch (error) {
      this.rollback();
      throw error;
    }
  }

  rollback(): void {
    this.#reset();
    this.dropSnapshot();
  }

  close(): void {
    this.rollback();
    for (const temporary of this.#sources.slice(1)) temporary.close?.();
  }

  /** After reading outside any statement, so that the next one starts from the latest data. */
  dropSnapshot(): void {
    for (const source of this.#sources) source.rollback?.();
  }
}
