import {
  type Bound,
  diffTrees,
  ENTRIES_PER_STEP,
  type EntryChange,
  type KeyRange,
  runSteps,
  type Steps,
  type Tree,
} from '@rowhouse/prolly';
import type { Row } from '@rowhouse/values';
import { HistoryError } from '../errors.ts';
import type { Table } from '../tables/table.ts';
import { CellComparer } from './cell-comparer.ts';
import { type ColumnPair, haveSameKey, pairColumns } from './schema-diff.ts';

export type RowChangeKind = 'added' | 'removed' | 'modified';

/** A change whose row has not been decoded. */
export interface EntryDelta extends EntryChange {
  readonly kind: RowChangeKind;
  /** For a modified row, the positions in `RowDiff.columns` of the cells that differ. */
  readonly changed: readonly number[];
  /** How many equal rows were added or removed: more than 1 only in a keyless table. */
  readonly count: number;
}

/** Each row is whole, in its own side's schema, with NULL in virtual columns. */
export interface RowChange extends Pick<EntryDelta, 'kind' | 'changed' | 'count' | 'key'> {
  readonly before: Row | undefined;
  readonly after: Row | undefined;
}

export interface RowDiffOptions {
  /** From `cursorAfter`, on a diff of the same two tables. */
  readonly after?: string | undefined;
  /** Bounds on the key. Not for a diff whose primary key changed. */
  readonly range?: KeyRange | undefined;
  /** All, unless given. */
  readonly kinds?: readonly RowChangeKind[] | undefined;
}

export interface ChangeCounts {
  readonly added: number;
  readonly removed: number;
  readonly modified: number;
  /** For each of `RowDiff.columns`, the number of modified rows in which that cell differs. */
  readonly modifiedCells: readonly number[];
}

const NO_COLUMNS: readonly number[] = [];

/**
 * The changed rows between two versions of a table, in key order. Its cost follows the change.
 * When the primary key changed, rows cannot be matched: all old ones are removed, then all new ones added.
 */
export class RowDiff {
  readonly columns: readonly ColumnPair[];
  readonly primaryKeyChanged: boolean;
  readonly #from: Table | undefined;
  readonly #to: Table | undefined;
  /** Present when rows can be matched. */
  readonly #cells: CellComparer | undefined;

  constructor(from: Table | undefined, to: Table | undefined) {
    this.#from = from;
    this.#to = to;
    this.columns = pairColumns(from?.schema, to?.schema);
    this.primaryKeyChanged =
      from !== undefined && to !== undefined && !haveSameKey(from.schema, to.schema, this.columns);
    this.#cells = from && to && !this.primaryKeyChanged ? new CellComparer(from, to, this.columns) : undefined;
  }

  *rows(options: RowDiffOptions = {}): Generator<RowChange, void, void> {
    for (const entry of this.entries(options)) yield this.decode(entry);
  }

  decode({ kind, changed, count, key, beforeKey, before, after }: EntryDelta): RowChange {
    const [from, to] = [this.#from as Table, this.#to as Table];
    return {
      kind,
      changed,
      count,
      key,
      before: kind === 'added' ? undefined : from.codec.decode(beforeKey, before as Uint8Array, from.store),
      after: kind === 'removed' ? undefined : to.codec.decode(key, after as Uint8Array, to.store),
    };
  }

  /** Safe in a URL. */
  cursorAfter(change: Pick<RowChange, 'kind' | 'key'>): string {
    return (change.kind === 'removed' ? 'f' : 't') + Buffer.from(change.key).toString('base64url');
  }

  /** Reads every change, but decodes next to nothing. An added or dropped keyed table is counted at once. */
  count(): ChangeCounts {
    return runSteps(this.countInSteps());
  }

  *countInSteps(): Steps<ChangeCounts> {
    const counts = { added: 0, removed: 0, modified: 0, modifiedCells: this.columns.map(() => 0) };
    if (!this.#cells) return { ...counts, added: this.#to?.rowCount ?? 0, removed: this.#from?.rowCount ?? 0 };
    let seen = 0;
    for (const { kind, count, changed } of this.entries()) {
      if (++seen % ENTRIES_PER_STEP === 0) yield;
      counts[kind] += count;
      for (const column of changed) counts.modifiedCells[column]++;
    }
    return counts;
  }

  *entries({ after, kinds, range }: RowDiffOptions = {}): Generator<EntryDelta, void, void> {
    const [from, to, cells] = [this.#from, this.#to, this.#cells];
    const wants = (kind: RowChangeKind) => !kinds || kinds.includes(kind);
    const rest = after === undefined ? range : { ...range, low: this.#boundAfter(after) };
    if (!from || !to || !cells) {
      const pastRemoved = after?.startsWith('t');
      if (from && !pastRemoved && wants('removed')) yield* everyRow(from, 'removed', rest);
      if (to && wants('added')) yield* everyRow(to, 'added', pastRemoved ? rest : range);
      return;
    }
    const { codec } = to;
    const includeUnchanged = !cells.sameLayout && !codec.keyless;
    for (const change of diffTrees(from.rows, to.rows, { range: rest, includeUnchanged })) {
      const { key, beforeKey, before, after: now } = change;
      const gained = (now ? codec.countOf(now) : 0) - (before ? codec.countOf(before) : 0);
      const kind = gained > 0 ? 'added' : gained < 0 ? 'removed' : 'modified';
      if (!wants(kind)) continue;
      const changed = kind === 'modified' ? cells.changedColumns(change) : NO_COLUMNS;
      if (kind === 'modified' && changed.length === 0) continue;
      yield { kind, key, beforeKey, before, after: now, changed, count: Math.abs(gained) || 1 };
    }
  }

  #boundAfter(cursor: string): Bound {
    const rows = (cursor[0] === 'f' ? this.#from : cursor[0] === 't' ? this.#to : undefined)?.rows;
    const key = Buffer.from(cursor.slice(1), 'base64url');
    if (rows && holdsKey(rows, key)) return rows.boundAt(key, false);
    throw new HistoryError(
      'invalid-cursor',
      'This page token does not belong to this diff. Start again from the first page.',
    );
  }
}

/** The key comes from outside, and may not be a tuple at all. */
function holdsKey(rows: Tree, key: Uint8Array): boolean {
  try {
    return key.length > 2 && rows.has(key);
  } catch {
    return false;
  }
}

function* everyRow(
  table: Table,
  kind: 'added' | 'removed',
  range: KeyRange | undefined,
): Generator<EntryDelta, void, void> {
  for (const cursor = table.rows.scan(range); cursor.next(); ) {
    const [key, value] = [cursor.key(), cursor.value()];
    const [before, after] = kind === 'added' ? [undefined, value] : [value, undefined];
    yield { kind, key, beforeKey: key, before, after, changed: NO_COLUMNS, count: table.codec.countOf(value) };
  }
}
