import { type Work, WriteLock } from '@rowhouse/sql';

/** A queue for each branch, for work that pauses and must not overlap with its own kind there. */
export class BranchTurns {
  readonly #queues = new Map<string, { readonly lock: WriteLock; members: number }>();

  *take<Result>(branch: string, timeoutSeconds: number, work: Work<Result>): Work<Result> {
    const queue = this.#queues.get(branch) ?? { lock: new WriteLock(), members: 0 };
    this.#queues.set(branch, queue);
    queue.members++;
    try {
      const turn = queue.lock.acquire(work, timeoutSeconds);
      if (turn) yield turn;
      return yield* work;
    } finally {
      queue.lock.release(work);
      if (--queue.members === 0) this.#queues.delete(branch);
    }
  }
}
