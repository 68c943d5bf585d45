import { SqlError } from '../errors.ts';

interface Waiter {
  readonly owner: object;
  readonly admit: () => void;
  readonly timer: NodeJS.Timeout;
}

/** Lets one transaction write at a time, in order of arrival. For a source's `beforeWrite`. */
export class WriteLock {
  #holder: object | undefined;
  readonly #waiting: Waiter[] = [];

  isHeldBy(owner: object): boolean {
    return this.#holder === owner;
  }

  /** Gives a promise only when there is a wait. */
  acquire(owner: object, timeoutSeconds: number): Promise<void> | undefined {
    this.#holder ??= owner;
    if (this.#holder === owner) return undefined;
    this.#leaveQueue(owner);
    return new Promise((admit, reject) => {
      const giveUp = (): void => {
        this.#leaveQueue(owner);
        reject(new SqlError(1205, 'Lock wait timeout exceeded; try restarting transaction'));
      };
      this.#waiting.push({ owner, admit, timer: setTimeout(giveUp, Math.min(timeoutSeconds * 1000, 2 ** 31 - 1)) });
    });
  }

  /** Also withdraws a wait that was abandoned. */
  release(owner: object): void {
    this.#leaveQueue(owner);
    if (this.#holder !== owner) return;
    const next = this.#waiting.shift();
    this.#holder = next?.owner;
    clearTimeout(next?.timer);
    next?.admit();
  }

  #leaveQueue(owner: object): void {
    const position = this.#waiting.findIndex((waiter) => waiter.owner === owner);
    if (position !== -1) clearTimeout(this.#waiting.splice(position, 1)[0].timer);
  }
}
