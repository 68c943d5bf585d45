import { characterCount } from '@rowhouse/values';
import { SqlError } from '../errors.ts';

const LONGEST_NAME = 64;
const WRONG_NAME_CODES = {
  database: 1102,
  table: 1103,
  column: 1166,
  index: 1280,
  constraint: 1280,
  procedure: 1458,
  function: 1458,
  trigger: 1458,
  event: 1458,
} as const;

export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

export function checkName(kind: keyof typeof WRONG_NAME_CODES, name: string): void {
  if (characterCount(name) > LONGEST_NAME)
    throw new SqlError(1059, `Identifier name '${name.slice(0, 100)}' is too long`);
  if (name === '' || name.endsWith(' ') || name.includes('\0') || !name.isWellFormed()) {
    throw new SqlError(WRONG_NAME_CODES[kind], `Incorrect ${kind} name '${name.toWellFormed()}'`);
  }
}

/** The first name that an earlier one already has. */
export function repeatedName(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name.toLowerCase()).size);
}

/** `base`, or else `base_2`, `base_3` and so on. */
export function unusedName(base: string, taken: readonly string[], firstSuffix = 2): string {
  for (let number = firstSuffix - 1; ; number++) {
    const name = number < firstSuffix ? base : `${base.slice(0, LONGEST_NAME - 3)}_${number}`;
    if (!taken.some((other) => sameName(other, name))) return name;
  }
}
