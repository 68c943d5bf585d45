import { SqlError } from '../errors.ts';
import type { NamedLocks } from '../expressions/context.ts';
import { Suspension } from '../source/index.ts';

interface HeldLock {
  holder: SessionLocks;
  count: number;
  readonly waiting: SessionLocks[];
}

export type LockTable = Map<string, HeldLock>;

/** GET_LOCK and its family, for one session. */
export class SessionLocks implements NamedLocks {
  readonly #table: LockTable;
  readonly #connectionId: number;
  /** The running statement's answers so far, which a rerun after a wait gets again. */
  #verdicts: boolean[] = [];
  #replayed = 0;
  #wait: { readonly lock: HeldLock; readonly settle: (granted: boolean) => void } | undefined;

  constructor(table: LockTable, connectionId: number) {
    this.#table = table;
    this.#connectionId = connectionId;
  }

  endStatement(): void {
    this.#wait?.settle(false);
    if (this.#verdicts.length > 0) this.#verdicts = [];
    this.#replayed = 0;
  }

  acquire(name: string, timeoutSeconds: number): boolean {
    if (this.#replayed === this.#verdicts.length)
      this.#verdicts.push(this.#acquire(name.toLowerCase(), timeoutSeconds));
    return this.#verdicts[this.#replayed++];
  }

  #acquire(key: string, timeoutSeconds: number): boolean {
    const lock = this.#table.get(key) ?? { holder: this, count: 0, waiting: [] };
    if (lock.holder === this) {
      lock.count++;
      this.#table.set(key, lock);
      return true;
    }
    if (timeoutSeconds === 0) return false;
    for (let ahead: HeldLock | undefined = lock; ahead; ahead = ahead.holder.#wait?.lock) {
      if (ahead.holder !== this) continue;
      throw new SqlError(3058, 'Deadlock found when trying to get user-level lock; try releasing locks and retrying');
    }
    throw new Suspension(new Promise((resume) => this.#startWaiting(lock, timeoutSeconds, resume)));
  }

  #startWaiting(lock: HeldLock, timeoutSeconds: number, resume: () => void): void {
    const settle = (granted: boolean): void => {
      clearTimeout(timer);
      lock.waiting.splice(lock.waiting.indexOf(this), 1);
      this.#wait = undefined;
      this.#verdicts.push(granted);
      this.#replayed = 0;
      resume();
    };
    const timer =
      timeoutSeconds < 0 ? undefined : setTimeout(settle, Math.min(timeoutSeconds * 1000, 2 ** 31 - 1), false);
    lock.waiting.push(this);
    this.#wait = { lock, settle };
  }

  release(name: string): boolean | undefined {
    const key = name.toLowerCase();
    const lock = this.#table.get(key);
    if (lock?.holder !== this) return lock && false;
    if (--lock.count === 0) this.#handOver(key, lock);
    return true;
  }

  #handOver(key: string, lock: HeldLock): void {
    const [next] = lock.waiting;
    if (!next) {
      this.#table.delete(key);
      return;
    }
    lock.holder = next;
    lock.count = 1;
    next.#wait?.settle(true);
  }

  releaseAll(): number {
    let released = 0;
    for (const [key, lock] of this.#table) {
      if (lock.holder !== this) continue;
      released += lock.count;
      this.#handOver(key, lock);
    }
    return released;
  }

  holder(name: string): number | undefined {
    const lock = this.#table.get(name.toLowerCase());
    return lock ? lock.holder.#connectionId : undefined;
  }
}
