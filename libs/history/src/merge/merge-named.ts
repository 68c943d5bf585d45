import { sideToTake } from './outcome.ts';

export interface NamedMerge<Item> {
  /** Those that both sides have, then those that only we have, then those that only they have. */
  readonly merged: Item[];
  /** The names that the two sides changed in different ways. */
  readonly clashes: string[];
  /** Each pair of one item that we added or changed, and one of another name that they did. */
  readonly rivals: (readonly [ours: Item, theirs: Item])[];
}

/** Merges checks or foreign keys, whose names ignore case. */
export function mergeNamed<Item extends { readonly name: string }>(
  base: readonly Item[],
  ours: readonly Item[],
  theirs: readonly Item[],
  same: (a: Item, b: Item) => boolean,
): NamedMerge<Item> {
  const byName = (items: readonly Item[]) => new Map(items.map((item) => [item.name.toLowerCase(), item]));
  const [old, our, their] = [byName(base), byName(ours), byName(theirs)];
  const alike = (a: Item | undefined, b: Item | undefined): boolean => (a && b ? same(a, b) : a === b);
  const merged: Item[] = [];
  const clashes: string[] = [];
  const changed = { ours: [] as Item[], theirs: [] as Item[] };
  for (const name of new Set([...our.keys().filter((shared) => their.has(shared)), ...our.keys(), ...their.keys()])) {
    const versions = { ours: our.get(name), theirs: their.get(name) };
    const side = sideToTake(old.get(name), versions.ours, versions.theirs, alike);
    if (!side) clashes.push(versions.ours?.name ?? versions.theirs?.name ?? name);
    const item = side && versions[side];
    if (!side || !item) continue;
    merged.push(item);
    if (!alike(versions.ours, versions.theirs)) changed[side].push(item);
  }
  return { merged, clashes, rivals: changed.ours.flatMap((a) => changed.theirs.map((b) => [a, b] as const)) };
}
