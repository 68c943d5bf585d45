import type { Platform } from '../platform.ts';
import type { Queries } from '../store/prisma.ts';
import { SLOT_MS, storedBytes } from './tally.ts';

/** How many slots make a step, and how many steps a period. */
export const PERIODS = {
  '6h': { slots: 1, steps: 72 },
  '24h': { slots: 6, steps: 48 },
  '7d': { slots: 36, steps: 56 },
  '30d': { slots: 144, steps: 60 },
} as const;

export interface Series {
  /** One for each step, with the failed ones among them. */
  readonly counts: number[];
  readonly failed: number[];
  readonly meanMs: number | null;
}

export type Activity = Record<'requests' | 'queries' | 'pushes' | 'jobs' | 'mail', Series> & {
  readonly startsAt: Date;
  readonly stepSeconds: number;
  /** Null before the first measurement. */
  readonly storageBytes: (number | null)[];
};

interface Window {
  readonly firstSlot: number;
  readonly slots: number;
  readonly steps: number;
}

/** Raw queries give numbers as whichever type each server chose. */
type Row = { readonly step: unknown; readonly name: string; readonly total: unknown };

const sum = (numbers: readonly number[]): number => numbers.reduce((total, one) => total + one, 0);

function totalsOf(rows: readonly Row[], { steps }: Window, ...names: string[]): number[] {
  const totals: number[] = Array(steps).fill(0);
  for (const { step, name, total } of rows) {
    if (names.includes(name) && Number(step) < steps) totals[Number(step)] += Number(total);
  }
  return totals;
}

/** It is measured only when something happens, so each measurement holds until the next. */
async function storageIn(prisma: Queries, { firstSlot, slots, steps }: Window): Promise<(number | null)[]> {
  const before = await prisma.tally.findFirst({
    where: { name: 'storage', slot: { lt: firstSlot } },
    orderBy: { slot: 'desc' },
  });
  const within = await prisma.tally.findMany({
    where: { name: 'storage', slot: { gte: firstSlot } },
    orderBy: { slot: 'asc' },
  });
  const measured = new Map(within.map(({ slot, total }) => [Math.floor((slot - firstSlot) / slots), Number(total)]));
  measured.set(steps - 1, await storedBytes(prisma));
  let latest = before && Number(before.total);
  return Array.from({ length: steps }, (_, step) => {
    latest = measured.get(step) ?? latest;
    return latest;
  });
}

/** What the instance has done, step by step, up to now. */
export async function activityIn(
  { prisma, tally }: Platform,
  period: keyof typeof PERIODS,
  now: number = Date.now(),
): Promise<Activity> {
  await tally.save();
  const { slots, steps } = PERIODS[period];
  const firstSlot = (Math.floor(now / SLOT_MS / slots) - steps + 1) * slots;
  const window = { firstSlot, slots, steps };
  const startsAt = new Date(firstSlot * SLOT_MS);
  const stepSeconds = (slots * SLOT_MS) / 1000;
  const tallied: Row[] = await prisma.$queryRaw`
    SELECT (slot - ${firstSlot}) DIV ${slots} AS step, name, SUM(total) AS total
    FROM Tally WHERE slot >= ${firstSlot} GROUP BY step, name`;
  const jobs: Row[] = await prisma.$queryRaw`
    SELECT TIMESTAMPDIFF(SECOND, ${startsAt}, createdAt) DIV ${stepSeconds} AS step, status AS name, COUNT(*) AS total
    FROM Job WHERE createdAt >= ${startsAt} GROUP BY step, status`;
  const mail: Row[] = await prisma.$queryRaw`
    SELECT TIMESTAMPDIFF(SECOND, ${startsAt}, createdAt) DIV ${stepSeconds} AS step, status AS name, COUNT(*) AS total
    FROM Mail WHERE createdAt >= ${startsAt} GROUP BY step, status`;

  const counted = (what: string): Series => {
    const [counts, failed, ms] = ['', '_failed', '_ms'].map((suffix) => totalsOf(tallied, window, what + suffix));
    return { counts, failed, meanMs: sum(counts) > 0 ? sum(ms) / sum(counts) : null };
  };
  const byStatus = (rows: readonly Row[]): Series => ({
    counts: totalsOf(rows, window, ...rows.map(({ name }) => name)),
    failed: totalsOf(rows, window, 'failed'),
    meanMs: null,
  });
  return {
    startsAt,
    stepSeconds,
    requests: counted('requests'),
    queries: counted('queries'),
    pushes: counted('pushes'),
    jobs: byStatus(jobs),
    mail: byStatus(mail),
    storageBytes: await storageIn(prisma, window),
  };
}
