import type { Address } from '@rowhouse/chunks';
import type { ExpressionCompiler } from '../schema/expression-compiler.ts';
import type { RootValue } from '../tables/root-value.ts';

/** One of a merge's three versions. */
export interface MergeSide {
  readonly root: RootValue;
  /** The commit that holds the root, or else the root's own address. Conflicts and violations refer to it. */
  readonly source: Address;
}

export interface MergeSides {
  readonly base: MergeSide;
  readonly ours: MergeSide;
  readonly theirs: MergeSide;
}

export interface MergeOptions {
  readonly compiler: ExpressionCompiler;
  /** Treats a JSON cell as one value, instead of merging it by path. */
  readonly wholeJson?: boolean | undefined;
  /** Tables in which a row conflicts whenever the two sides changed it differently, even in different cells. */
  readonly wholeRows?: ((table: string) => boolean) | undefined;
}

/** A table whose two schemas do not combine. It stays as ours, and its rows are not merged. */
export interface SchemaConflict {
  readonly table: string;
  /** One sentence for each clash. */
  readonly reasons: readonly string[];
}

/** How many artifacts a table holds after the merge. `listConflicts` and `listViolations` give the rows. */
export interface TableProblems {
  readonly table: string;
  readonly conflicts: number;
  readonly violations: number;
}

export type RefusalCode =
  | 'unrelated-histories'
  | 'primary-key-changed'
  | 'table-added-twice'
  | 'column-needs-default'
  | 'keyless-columns-moved'
  | 'collation-clash'
  | 'foreign-key-clash'
  /** The table has an index or collation that we cannot keep up. */
  | 'unsupported';

/** The merge cannot be made at all. The message says why, and what to do. */
export interface RefusedMerge {
  readonly kind: 'refused';
  readonly code: RefusalCode;
  readonly table: string | undefined;
  readonly message: string;
}

/** The root holds all that did merge, and records the rest. It must not be committed as it is. */
export interface BlockedMerge {
  readonly kind: 'blocked';
  readonly root: RootValue;
  readonly tables: readonly TableProblems[];
  readonly schemaConflicts: readonly SchemaConflict[];
}

export type MergeOutcome = { readonly kind: 'clean'; readonly root: RootValue } | BlockedMerge | RefusedMerge;

/** Carries a refusal out of the depths of a merge. `mergeRoots` returns it as a value. */
export class MergeRefusal extends Error {
  readonly outcome: RefusedMerge;

  constructor(code: RefusalCode, table: string | undefined, message: string) {
    super(message);
    this.outcome = { kind: 'refused', code, table, message };
  }
}

/** The three-way rule for one thing. `undefined` when both sides changed it, each in its own way. */
export function sideToTake<Item>(
  base: Item,
  ours: Item,
  theirs: Item,
  same: (a: Item, b: Item) => boolean = Object.is,
): 'ours' | 'theirs' | undefined {
  if (same(theirs, base) || same(ours, theirs)) return 'ours';
  return same(ours, base) ? 'theirs' : undefined;
}
