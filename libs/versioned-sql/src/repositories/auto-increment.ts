import type { Integer } from '@rowhouse/values';
import type { Snapshot } from './snapshot.ts';

/** One counter for each table name, shared by all branches and transactions, so that their new rows merge cleanly. */
export class AutoIncrementCounters {
  readonly #next = new Map<string, Integer>();
  readonly #latest: () => Snapshot;

  constructor(latest: () => Snapshot) {
    this.#latest = latest;
  }

  /** `own` is the counter in the caller's version of the table. */
  peek(table: string, own: Integer): Integer {
    let next = this.#next.get(table);
    if (next === undefined) {
      next = this.#highestStored(table);
      this.#next.set(table, next);
    }
    return next > own ? next : own;
  }

  raise(table: string, next: Integer): void {
    this.#next.set(table, this.peek(table, next));
  }

  /** After a counter was lowered on purpose. It is then found again from the branches. */
  forget(table?: string): void {
    if (table === undefined) this.#next.clear();
    else this.#next.delete(table);
  }

  #highestStored(table: string): Integer {
    const snapshot = this.#latest();
    let highest: Integer = 1;
    for (const branch of snapshot.refs.branchNames()) {
      const stored = snapshot.branch(branch)?.working.table(table)?.autoIncrement ?? 1;
      if (stored > highest) highest = stored;
    }
    return highest;
  }
}
