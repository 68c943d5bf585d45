import type { Logger } from 'pino';
import type { PrismaClient } from '../generated/client.ts';
import type { Queries } from '../store/prisma.ts';

export const SLOT_MS = 5 * 60_000;
export const TALLY_LIFETIME_MS = 31 * 24 * 3_600_000;
const SAVE_AFTER_MS = 60_000;

export type Measure = `${'requests' | 'queries' | 'pushes'}${'' | '_failed' | '_ms'}`;

export async function storedBytes(prisma: Queries): Promise<number> {
  return Number((await prisma.store.aggregate({ _sum: { sizeBytes: true } }))._sum.sizeBytes ?? 0);
}

/**
 * Counts for the status page. Each process adds its own to the application database a minute after the first, so
 * replicas sum up, restarts lose nothing, and an idle instance writes nothing.
 */
export class Tally {
  readonly #prisma: PrismaClient;
  readonly #log: Logger;
  #unsaved = new Map<number, Map<Measure, number>>();
  #timer?: NodeJS.Timeout;

  constructor(prisma: PrismaClient, log: Logger) {
    this.#prisma = prisma;
    this.#log = log;
  }

  count(what: 'requests' | 'queries' | 'pushes', ms: number, failed: boolean, now: number = Date.now()): void {
    const slot = Math.floor(now / SLOT_MS);
    const totals = this.#unsaved.get(slot) ?? new Map<Measure, number>();
    const add = (measure: Measure, amount: number): unknown => totals.set(measure, (totals.get(measure) ?? 0) + amount);
    add(what, 1);
    add(`${what}_ms`, ms);
    if (failed) add(`${what}_failed`, 1);
    this.#unsaved.set(slot, totals);
    this.#timer ??= setTimeout(() => this.save(), SAVE_AFTER_MS).unref();
  }

  async timing<Result>(
    what: 'queries' | 'pushes',
    work: Promise<Result>,
    failed: (result: Result) => boolean,
  ): Promise<Result> {
    const start = performance.now();
    let succeeded = false;
    try {
      const result = await work;
      succeeded = !failed(result);
      return result;
    } finally {
      this.count(what, performance.now() - start, !succeeded);
    }
  }

  /** Never rejects: a plot with a gap is no reason to fail anything else. */
  async save(): Promise<void> {
    const unsaved = this.#unsaved;
    this.#unsaved = new Map();
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (unsaved.size === 0) return;
    try {
      const bytes = await storedBytes(this.#prisma);
      await this.#prisma.$transaction(async (tx) => {
        for (const [slot, totals] of unsaved) {
          // In one order, or two replicas could deadlock.
          for (const [name, amount] of [...totals].sort()) {
            const total = Math.round(amount);
            await tx.$executeRaw`INSERT INTO Tally VALUES (${slot}, ${name}, ${total}) ON DUPLICATE KEY UPDATE total = total + ${total}`;
          }
        }
        await tx.$executeRaw`REPLACE INTO Tally VALUES (${Math.max(...unsaved.keys())}, 'storage', ${bytes})`;
      });
    } catch (err) {
      this.#log.warn({ err }, 'could not save counts for the status page');
    }
  }
}
