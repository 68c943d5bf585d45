export interface Range {
  readonly from?: string;
  readonly to: string;
  readonly three_dot?: boolean;
}

/** Reads `COMMIT`, `A..B` or `A...B`, each perhaps after the `REF/` that the commit was reached from. */
export function parseRange(path: string): Range {
  // No ref holds two dots in a row, and a hash holds no slash.
  const bare = path.replace(/^(?:(?!\.\.).)+\/(?=[0-9a-v]{32}(?:\.\.|$))/, '');
  const [, from, dots, to] = /^(.+?)(\.{2,3})(.+)$/.exec(bare) ?? [];
  return dots ? { from, to, three_dot: dots.length === 3 } : { to: bare };
}
