import type { Demand, Estimate } from './physical.ts';

/** In units of reading one row in a table scan. */
export const COST = {
  /** Starting a scan at a key. */
  seek: 6,
  /** Reading a row by its primary key, after its entry in another index. */
  fetch: 4,
  evaluate: 0.2,
  hashBuild: 1.5,
  hashProbe: 0.5,
  /** Starting the inner side of a nested loop. */
  loop: 2,
} as const;

export function sortCost(rows: number, kept = rows): number {
  return rows * (0.5 + 0.2 * Math.log2(2 + Math.min(rows, kept)));
}

/** What a way to get the rows costs in the end: less if reading stops early, more if a sort must follow. */
export function costUnder({ order, limit }: Demand, { rows, cost }: Estimate, ordered: boolean): number {
  if (order && !ordered) return cost + (order.optional ? rows * COST.hashProbe : sortCost(rows, limit));
  return limit === undefined || limit >= rows ? cost : (cost * limit) / rows;
}
