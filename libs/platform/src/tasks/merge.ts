import type { Address, WrittenFile } from '@rowhouse/chunks';
import {
  type Commit,
  createCommit,
  type MergeOptions,
  type MergeOutcome,
  type MergeSides,
  mergeBase,
  mergeRoots,
  type Person,
  readCommit,
  type SchemaConflict,
  sideOfCommit,
} from '@rowhouse/history';
import { sqlCompiler } from '@rowhouse/versioned-sql';
import { PlatformError } from '../errors.ts';
import type { HostedStore } from '../hosted/open-snapshot.ts';
import { mergeWithChoices, type TableChoice, withoutChange } from './choices.ts';
import { type Stores, withStore } from './open.ts';

export interface Merge extends Stores {
  readonly ours: Address;
  readonly theirs: Address;
  /** Their common ancestor when absent. */
  readonly ancestor?: Address;
  /** Names of the tables whose rows never merge by cell, in any case. */
  readonly wholeRowTables: readonly string[];
}

export interface TableConflicts {
  readonly table: string;
  readonly kind: 'rows' | 'schema' | 'violations';
  readonly count: number;
  readonly message: string;
}

export interface MergeVerdict {
  readonly conflicts: readonly TableConflicts[];
  /** Why there can be no merge at all, when no one table is the cause. */
  readonly error?: string;
}

export function sidesIn(store: HostedStore, merge: Merge): MergeSides {
  const [ours, theirs] = [readCommit(store, merge.ours), readCommit(store, merge.theirs)];
  const base = merge.ancestor ? readCommit(store, merge.ancestor) : mergeBase(store, ours, theirs);
  if (!base)
    throw new PlatformError(
      'CONFLICT',
      'The branches have no history in common. Start again from a clone of the base.',
    );
  return { base: sideOfCommit(store, base), ours: sideOfCommit(store, ours), theirs: sideOfCommit(store, theirs) };
}

function optionsOf({ wholeRowTables }: Merge): MergeOptions {
  const wholeRows = (table: string): boolean =>
    wholeRowTables.some((name) => name.toLowerCase() === table.toLowerCase());
  return { compiler: sqlCompiler, wholeRows };
}

export function mergeSides(sides: MergeSides, merge: Merge): MergeOutcome {
  // As in a fast-forward, nothing is merged and so nothing is checked.
  if (sides.base.source === sides.ours.source) return { kind: 'clean', root: sides.theirs.root };
  return mergeAround(sides, optionsOf(merge), []);
}

/** A table that refuses to merge is set aside as a schema conflict, so that the other tables' conflicts are found too. */
function mergeAround(sides: MergeSides, options: MergeOptions, aside: readonly SchemaConflict[]): MergeOutcome {
  const outcome = mergeRoots(sides, options);
  if (outcome.kind === 'refused') {
    const { table, message } = outcome;
    if (table === undefined || aside.some((other) => other.table === table)) return outcome;
    return mergeAround(withoutChange(sides, 'theirs', table), options, [...aside, { table, reasons: [message] }]);
  }
  if (aside.length === 0) return outcome;
  const { tables = [], schemaConflicts = [] } = outcome.kind === 'blocked' ? outcome : {};
  return { kind: 'blocked', root: outcome.root, tables, schemaConflicts: [...aside, ...schemaConflicts] };
}

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

function verdictOf(outcome: MergeOutcome): MergeVerdict {
  if (outcome.kind === 'clean') return { conflicts: [] };
  if (outcome.kind === 'refused') {
    const { table, message } = outcome;
    return table ? { conflicts: [{ table, kind: 'schema', count: 1, message }] } : { conflicts: [], error: message };
  }
  const conflicts = outcome.schemaConflicts.map(
    ({ table, reasons }): TableConflicts => ({
      table,
      kind: 'schema',
      count: reasons.length,
      message: reasons.join(' '),
    }),
  );
  for (const { table, conflicts: rows, violations } of outcome.tables) {
    conflicts.push(
      { table, kind: 'rows', count: rows, message: `Table ${table} has ${counted(rows, 'conflicting row')}.` },
      {
        table,
        kind: 'violations',
        count: violations,
        message: `Table ${table} has ${counted(violations, 'constraint violation')}.`,
      },
    );
  }
  return { conflicts: conflicts.filter(({ count }) => count > 0) };
}

export function tryMerge(input: Merge): Promise<MergeVerdict> {
  return withStore(input, (store) => verdictOf(mergeSides(sidesIn(store, input), input)));
}

export interface MergeToStage extends Merge {
  readonly author: Person;
  readonly message: string;
  /** The commit has only our side as its parent. */
  readonly squash?: boolean;
  /** The commit is for their branch, so their side is its first parent. */
  readonly ontoTheirs?: boolean;
  readonly choices?: readonly TableChoice[];
}

/** Commits the merge in the open store, where nothing reaches it yet. */
export async function commitMerge(store: HostedStore, input: MergeToStage): Promise<Commit | MergeVerdict> {
  const sides = sidesIn(store, input);
  const outcome = input.choices
    ? await mergeWithChoices(sides, input.choices, optionsOf(input))
    : mergeSides(sides, input);
  if (outcome.kind !== 'clean') return verdictOf(outcome);
  const both = input.ontoTheirs ? [input.theirs, input.ours] : [input.ours, input.theirs];
  const parents = (input.squash ? [input.ours] : both).map((address) => readCommit(store, address));
  return createCommit(store, {
    root: outcome.root.address,
    parents,
    message: input.message,
    author: input.author,
    time: Date.now(),
  });
}

/** A commit of the merge's result, to read and throw away. `verb` says what a conflict prevents. */
export async function previewMerge(store: HostedStore, merge: Merge, verb: 'query' | 'check'): Promise<Address> {
  const made = await commitMerge(store, {
    ...merge,
    message: 'Merge preview',
    author: { name: 'Rowhouse', email: '' },
  });
  if ('address' in made) return made.address;
  throw new PlatformError('CONFLICT', `The branches conflict, so there is no result to ${verb}. Resolve that first.`);
}

export function stageMerge(input: MergeToStage): Promise<{ commit: Address; files: WrittenFile[] } | MergeVerdict> {
  return withStore(input, async (store) => {
    const made = await commitMerge(store, input);
    return 'address' in made ? { commit: made.address, files: store.stage([made.address]) } : made;
  });
}
