import { isDeepStrictEqual } from 'node:util';
import { collationOf, formatType, LOB_BYTES, type SqlType } from '@rowhouse/values';
import { pairColumns } from '../diff/schema-diff.ts';
import type { Column, Schema } from '../schema/schema.ts';
import { sideToTake } from './outcome.ts';

export const SIDES = ['base', 'ours', 'theirs'] as const;
export type Side = (typeof SIDES)[number];
export type BySide<Item> = Readonly<Record<Side, Item>>;

/** One column through its three versions: its position on each side, or -1, and what it becomes. */
export interface ColumnLineage extends BySide<number> {
  /** Absent for a dropped column. */
  readonly merged: Column | undefined;
}

/** Our columns in our order, then those that only they have, then those that both dropped. */
export function mergeColumns(schemas: BySide<Schema>, clashes: string[]): ColumnLineage[] {
  const lineages = traceColumns(schemas).map((positions) => {
    const [base, ours, theirs] = SIDES.map((side) => schemas[side].columns[positions[side]]);
    return { ...positions, merged: mergeColumn(base, ours, theirs, clashes) };
  });
  const kept = lineages.flatMap(({ merged }) => merged ?? []);
  for (const [at, { name }] of kept.entries()) {
    if (kept.findIndex((other) => other.name.toLowerCase() === name.toLowerCase()) < at) {
      clashes.push(`Two different columns would both be named ${name}.`);
    }
  }
  return lineages;
}

function traceColumns({ base, ours, theirs }: BySide<Schema>): BySide<number>[] {
  const origins = (from: Schema, to: Schema): number[] =>
    pairColumns(from, to).flatMap((pair) => (pair.to ? [pair.fromPosition] : []));
  const [ourOrigins, theirOrigins, theirsOfOurs] = [origins(base, ours), origins(base, theirs), origins(theirs, ours)];
  const traced = ourOrigins.map((origin, position) => {
    const twin = theirsOfOurs[position];
    // Columns that are new on both sides can be one column; a new one cannot be an old one under its new name.
    const added = twin >= 0 && theirOrigins[twin] < 0 ? twin : -1;
    return { base: origin, ours: position, theirs: origin >= 0 ? theirOrigins.indexOf(origin) : added };
  });
  for (const [position, origin] of theirOrigins.entries()) {
    if (!traced.some((column) => column.theirs === position)) traced.push({ base: origin, ours: -1, theirs: position });
  }
  for (const position of base.columns.keys()) {
    if (!traced.some((column) => column.base === position)) traced.push({ base: position, ours: -1, theirs: -1 });
  }
  return traced;
}

/** Dolt quotes and qualifies a generated column's names anew whenever it rewrites the table. */
function expressionOf(column: Column): string {
  return column.generated ? column.default.replaceAll('`', '').replace(/\b[A-Za-z_]\w*\./g, '') : column.default;
}

/** What Dolt compares. A changed comment, for one, never makes a conflict. */
function sameDefinition(a: Column, b: Column): boolean {
  return (
    a.name === b.name &&
    isDeepStrictEqual(a.type, b.type) &&
    expressionOf(a) === expressionOf(b) &&
    a.nullable === b.nullable
  );
}

function mergeColumn(
  base: Column | undefined,
  ours: Column | undefined,
  theirs: Column | undefined,
  clashes: string[],
): Column | undefined {
  if (!ours || !theirs) {
    const left = ours ?? theirs;
    if (base && left && !sameDefinition(base, left))
      clashes.push(`Column ${base.name} was dropped on one side and altered on the other.`);
    return base ? undefined : left;
  }
  if (!base) {
    if (!sameDefinition(ours, theirs))
      clashes.push(`Column ${ours.name} was added on both sides, with different definitions.`);
    return ours;
  }
  const side = sideToTake(base, ours, theirs, sameDefinition);
  if (!side) clashes.push(`Column ${base.name} was altered on both sides, in different ways.`);
  const [taken, other] = side === 'theirs' ? [theirs, ours] : [ours, theirs];
  if (side && !holdsEveryValue(taken.type, other.type)) {
    clashes.push(
      `Column ${base.name} changed from ${formatType(other.type)} to ${formatType(taken.type)} on one side only. Make the same change on the other.`,
    );
  }
  return taken;
}

/** A string or binary type's character set and longest value. */
function capacityOf(type: SqlType): { charset: string; bytes: number } | undefined {
  switch (type.kind) {
    case 'char':
    case 'varchar':
    case 'text': {
      const { charset } = collationOf(type.collation);
      const widest = charset === 'utf8mb4' ? 4 : charset === 'utf8mb3' ? 3 : 1;
      return { charset, bytes: type.kind === 'text' ? LOB_BYTES[type.size] : type.length * widest };
    }
    case 'binary':
    case 'varbinary':
      return { charset: 'binary', bytes: type.length };
    case 'blob':
      return { charset: 'binary', bytes: LOB_BYTES[type.size] };
    default:
      return undefined;
  }
}

/** The changes of type that Dolt merges. It does not count a wider integer among them. */
function holdsEveryValue(wide: SqlType, narrow: SqlType): boolean {
  if (isDeepStrictEqual(wide, narrow)) return true;
  if ('members' in wide && 'members' in narrow) {
    const sameKind =
      wide.kind === narrow.kind && collationOf(wide.collation).charset === collationOf(narrow.collation).charset;
    return sameKind && narrow.members.every((member, at) => member === wide.members[at]);
  }
  const [to, from] = [capacityOf(wide), capacityOf(narrow)];
  return to !== undefined && to.charset === from?.charset && to.bytes >= from.bytes;
}
