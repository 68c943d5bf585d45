import { isDeepStrictEqual } from 'node:util';
import {
  compareKeys,
  EditBuffer,
  ENTRIES_PER_STEP,
  type EntryCursor,
  EntrySorter,
  equalBytes,
  fieldBytes,
  mergeTrees,
  type Steps,
  Tree,
  TreeBuilder,
} from '@rowhouse/prolly';
import { rowCodecOf } from '../tables/row-codec.ts';
import type { Table } from '../tables/table.ts';
import { type Artifacts, brokenConstraint } from './artifacts.ts';
import { type BySide, SIDES, type Side } from './merge-columns.ts';
import type { MergedSchema } from './merge-schemas.ts';
import { type MergeOptions, MergeRefusal, type MergeSides } from './outcome.ts';
import { CONFLICT, RowMerger } from './row-merger.ts';

export interface RowMergeJob {
  readonly name: string;
  readonly sides: MergeSides;
  readonly tables: BySide<Table>;
  readonly merged: MergedSchema;
  readonly artifacts: Artifacts;
  readonly options: MergeOptions;
}

export interface MergedRows {
  readonly rows: Tree;
  /** Whether a change of columns made us visit every row. Otherwise all three sides' tuples fit the merged schema. */
  readonly rewritten: boolean;
}

type Versions = BySide<Uint8Array | undefined>;

export function mergeRows(job: RowMergeJob): Steps<MergedRows> {
  return new RowMerge(job).run();
}

class RowMerge {
  readonly #job: RowMergeJob;
  readonly #merger: RowMerger;
  readonly #codec;
  /** The fields that are NOT NULL now, but nullable or missing on a side. */
  readonly #tightened: readonly { field: number; name: string }[];

  constructor(job: RowMergeJob) {
    const { tables, merged } = job;
    this.#job = job;
    this.#merger = new RowMerger(tables, merged, job.options);
    this.#codec = rowCodecOf(merged.schema);
    this.#tightened = this.#codec.valueColumns.flatMap((position, field) => {
      const column = merged.schema.columns[position];
      if (!column || column.nullable) return [];
      const allowsNull = (side: Side) => tables[side].schema.columns[merged.lineages[position][side]]?.nullable ?? true;
      return allowsNull('ours') || allowsNull('theirs') ? [{ field, name: column.name }] : [];
    });
  }

  *run(): Steps<MergedRows> {
    const rewritten =
      this.#tightened.length > 0 ||
      !SIDES.every((side) => this.#merger.fits(side)) ||
      (this.#codec.keyless && (this.#reshaped('ours') || this.#reshaped('theirs')));
    return { rows: yield* rewritten ? this.#mergeEveryRow() : this.#mergeChangedRows(), rewritten };
  }

  #mergeChangedRows(): Steps<Tree> {
    const [base, ours, theirs] = SIDES.map((side) => this.#job.tables[side].rows.withFormat(this.#codec.format));
    return mergeTrees(base, ours, theirs, {
      resolveEqualChanges: this.#codec.keyless,
      resolve: (collision) => {
        const value = this.#collide(collision.key, collision);
        return value === CONFLICT ? collision.ours : value;
      },
    });
  }

  /** Two changes to a keyless row's count conflict even when they agree: both may have meant their own copy. */
  #collide(key: Uint8Array, row: Versions): Uint8Array | undefined | typeof CONFLICT {
    const { artifacts, sides } = this.#job;
    const value = this.#codec.keyless || this.#clashesWhole(key, row) ? CONFLICT : this.#merger.merge(key, row);
    if (value === CONFLICT) artifacts.addConflict(key, sides.theirs.source, sides.base.source);
    return value;
  }

  #clashesWhole(key: Uint8Array, row: Versions): boolean {
    if (!this.#job.options.wholeRows?.(this.#job.name)) return false;
    const [base, ours, theirs] = SIDES.map((side) => this.#adopt(side, key, row[side]));
    if (!base || !ours || !theirs) return false;
    return !equalBytes(base, ours) && !equalBytes(base, theirs) && !equalBytes(ours, theirs);
  }

  *#mergeEveryRow(): Steps<Tree> {
    const { tables } = this.#job;
    const { store } = tables.ours;
    const { format } = this.#codec;
    const builder = new TreeBuilder(store, format);
    const rekeyed = new EntrySorter(store, format);
    const cursors = SIDES.map((side) => tables[side].rows.scan());
    const nextKey = (cursor: EntryCursor): Uint8Array | undefined => (cursor.next() ? cursor.key() : undefined);
    const keys = cursors.map(nextKey);
    const reshaped = { ours: this.#reshaped('ours'), theirs: this.#reshaped('theirs') };
    for (let seen = 1; ; seen++) {
      if (seen % ENTRIES_PER_STEP === 0) yield;
      const least = keys.reduce((a, b) => (!a || (b && compareKeys(format.order, b, a, store) < 0) ? b : a));
      if (!least) return yield* this.#withRekeyed(new Tree(store, format, builder.finish()), rekeyed);
      const held = keys.map((key) =>
        key && (key === least || compareKeys(format.order, key, least, store) === 0) ? key : undefined,
      );
      const [base, ours, theirs] = held.map((key, at) => key && cursors[at].value());
      const key = (held[1] && !(held[0] && equalBytes(held[0], held[1])) ? held[1] : held[2]) ?? least;
      const value = this.#settle(key, { base, ours, theirs }, reshaped);
      const ownKey = value && this.#codec.keyless ? this.#codec.keyOfValue(value, store) : key;
      if (value) (equalBytes(key, ownKey) ? builder : rekeyed).add(ownKey, value);
      for (const [at, cursor] of cursors.entries()) if (held[at]) keys[at] = nextKey(cursor);
    }
  }

  /** A keyless row that lost its last columns has a new id, and may now be a copy of another row. */
  *#withRekeyed(rows: Tree, rekeyed: EntrySorter): Steps<Tree> {
    const codec = this.#codec;
    const buffer = new EditBuffer(rows);
    let seen = 0;
    for (const { key, value } of rekeyed.sorted()) {
      if (++seen % ENTRIES_PER_STEP === 0) yield;
      const [moved, twin] = [value as Uint8Array, buffer.get(key)];
      buffer.put(key, twin ? codec.withCount(moved, codec.countOf(moved) + codec.countOf(twin)) : moved);
    }
    return yield* buffer.flushInSteps();
  }

  /** Whether a side changed the columns, so that a tuple equal to the base's may still be another row. */
  #reshaped(side: 'ours' | 'theirs'): boolean {
    const { tables, merged } = this.#job;
    return merged.lineages.some((lineage) => {
      const [old, now] = [tables.base.schema.columns[lineage.base], tables[side].schema.columns[lineage[side]]];
      if (lineage.base !== lineage[side]) return true;
      const retyped = old?.encoding !== now?.encoding || !isDeepStrictEqual(old?.type, now?.type);
      // Dolt takes a keyless row as changed by a new type only when both sides gave it that type.
      const [our, their] = [tables.ours.schema.columns[lineage.ours], tables.theirs.schema.columns[lineage.theirs]];
      return retyped && (!this.#codec.keyless || isDeepStrictEqual(our?.type, their?.type));
    });
  }

  #settle(
    key: Uint8Array,
    row: Versions,
    reshaped: Readonly<Record<'ours' | 'theirs', boolean>>,
  ): Uint8Array | undefined {
    const changed = (side: 'ours' | 'theirs'): boolean => {
      const tuple = row[side];
      return row.base && tuple ? reshaped[side] || !equalBytes(row.base, tuple) : row.base !== tuple;
    };
    const ourRow = (): Uint8Array | undefined => this.#admit(key, this.#adopt('ours', key, row.ours), 'ours');
    if (!changed('theirs')) return ourRow();
    if (!changed('ours'))
      return row.theirs && (this.#admit(key, this.#adopt('theirs', key, row.theirs), 'theirs') ?? ourRow());
    const value = this.#collide(key, row);
    return value === CONFLICT ? this.#adopt('ours', key, row.ours) : this.#admit(key, value, 'ours');
  }

  #adopt(side: Side, key: Uint8Array, tuple: Uint8Array | undefined): Uint8Array | undefined {
    if (!tuple || !this.#codec.keyless || this.#merger.keepsPlaces(side))
      return tuple && this.#merger.adopt(side, key, tuple);
    const { name } = this.#job;
    throw new MergeRefusal(
      'keyless-columns-moved',
      name,
      `Table ${name} has no primary key, so its rows cannot be followed through a change of columns. Make the same change on both sides first.`,
    );
  }

  /** A row with NULL in a NOT NULL column cannot be stored, so it is kept only in its violation. */
  #admit(key: Uint8Array, value: Uint8Array | undefined, side: Side): Uint8Array | undefined {
    if (!value) return undefined;
    const nulls = this.#tightened.filter(({ field }) => fieldBytes(value, field) === undefined);
    if (nulls.length === 0) return value;
    const constraint = brokenConstraint('not null', { Columns: nulls.map(({ name }) => name) });
    this.#job.artifacts.addViolation(key, value, this.#job.sides[side].source, constraint);
    return undefined;
  }
}
