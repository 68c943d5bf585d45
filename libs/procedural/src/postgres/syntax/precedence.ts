/** From the loosest. `other` is any operator that has no level of its own, such as `||`. */
export const LEVEL = {
  or: 1,
  and: 2,
  not: 3,
  is: 4,
  comparison: 5,
  pattern: 6,
  other: 7,
  sum: 8,
  product: 9,
  power: 10,
  zone: 11,
} as const;
