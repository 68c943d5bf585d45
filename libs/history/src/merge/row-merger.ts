import { isDeepStrictEqual } from 'node:util';
import type { ChunkWriter } from '@rowhouse/chunks';
import { equalBytes, fieldBytes, type TupleBuilder } from '@rowhouse/prolly';
import { collationOf, comparatorFor, isText, type Json, type Row, type SqlType, type Value } from '@rowhouse/values';
import type { Column } from '../schema/schema.ts';
import { type RowCodec, rowCodecOf } from '../tables/row-codec.ts';
import type { Table } from '../tables/table.ts';
import type { BySide, ColumnLineage, Side } from './merge-columns.ts';
import { mergeJson } from './merge-json.ts';
import type { MergedSchema } from './merge-schemas.ts';
import type { MergeOptions } from './outcome.ts';

export const CONFLICT = Symbol('conflict');

/** Where one side keeps a column. */
interface CellSource {
  readonly field: number;
  /** Whether its bytes mean the same in the column's final type. */
  readonly verbatim: boolean;
  /** The value in the column's final type. */
  readonly read: (tuple: Uint8Array) => Value;
}

/** A stored column of any side. One that the merge drops has its old definition here. */
interface CellPlan extends BySide<CellSource | undefined> {
  readonly column: Column;
  readonly position: number;
  readonly dropped: boolean;
}

/** A cell of one version of a row, decoded only if its bytes leave a question open. */
interface Cell {
  readonly source: CellSource;
  readonly tuple: Uint8Array;
}

const NULL_BYTES = new Uint8Array(0);

function bytesOf({ source, tuple }: Cell): Uint8Array {
  return fieldBytes(tuple, source.field) ?? NULL_BYTES;
}

function read({ source, tuple }: Cell): Value {
  return source.read(tuple);
}

/** Whether a value of one type is, as it stands, a value of the other. */
function carriesOver(from: SqlType, to: SqlType): boolean {
  if ('members' in from && 'members' in to)
    return from.kind === to.kind && from.members.every((name, at) => name === to.members[at]);
  return isDeepStrictEqual(from, to) || (isText(from) && isText(to) && to.kind !== 'char');
}

/** Merges the versions of one row, each laid out by its own side's schema, into a tuple of the merged schema. */
export class RowMerger {
  readonly #store: ChunkWriter;
  readonly #codec: RowCodec;
  readonly #options: MergeOptions;
  readonly #plans: readonly CellPlan[];
  readonly #kept: readonly CellPlan[];
  readonly #builder: TupleBuilder;
  readonly #fits: BySide<boolean>;
  readonly #expressions = new Map<number, (row: Row) => Value>();

  constructor(tables: BySide<Table>, { schema, lineages }: MergedSchema, options: MergeOptions) {
    this.#store = tables.ours.store;
    this.#codec = rowCodecOf(schema);
    this.#options = options;
    this.#builder = this.#codec.value.builder();
    this.#plans = lineages.flatMap((lineage, position) => {
      const column = lineage.merged ?? tables.base.schema.columns[lineage.base];
      if (column.virtual || schema.primaryKey.includes(position)) return [];
      const source = (side: Side) => this.#sourceOf(tables[side], lineage[side], column);
      return [
        {
          column,
          position,
          dropped: !lineage.merged,
          base: source('base'),
          ours: source('ours'),
          theirs: source('theirs'),
        },
      ];
    });
    this.#kept = this.#plans.filter((plan) => !plan.dropped);
    const fits = (side: Side): boolean =>
      this.#plans.every(({ [side]: source, column, position, dropped }) => {
        if (source) return !dropped && source.verbatim && source.field === this.#codec.valueColumns.indexOf(position);
        return dropped || column.default === '';
      });
    this.#fits = { base: fits('base'), ours: fits('ours'), theirs: fits('theirs') };
  }

  /** Whether a side's tuples are already tuples of the merged schema. Appending a column without a default keeps them so. */
  fits(side: Side): boolean {
    return this.#fits[side];
  }

  /** Whether each merged column is where this side has it, though it may have more at the end. */
  keepsPlaces(side: Side): boolean {
    return this.#kept.every((plan) => plan[side]?.field === this.#codec.valueColumns.indexOf(plan.position));
  }

  /** One side's row in the merged layout, with defaults in the columns that it lacks. */
  adopt(side: Side, key: Uint8Array, tuple: Uint8Array): Uint8Array {
    if (this.#fits[side]) return tuple;
    const cells = this.#kept.map(({ [side]: source }) => source && { source, tuple });
    return this.#build(key, cells, this.#codec.countOf(tuple));
  }

  /** For a row that both sides changed. `undefined` deletes it. */
  merge(key: Uint8Array, row: BySide<Uint8Array | undefined>): Uint8Array | undefined | typeof CONFLICT {
    const cells: (Cell | Json | undefined)[] = [];
    const deleted = !row.ours || !row.theirs;
    for (const plan of this.#plans) {
      const cellOf = (side: Side): Cell | undefined => {
        const [source, tuple] = [plan[side], row[side]];
        return source && tuple && { source, tuple };
      };
      const [base, ours, theirs] = [cellOf('base'), cellOf('ours'), cellOf('theirs')];
      if (deleted || plan.dropped) {
        // An edit may not be lost with its row or its column.
        const survivor = ours ?? theirs;
        if (base && survivor && !this.#same(plan, base, survivor)) return CONFLICT;
        continue;
      }
      const cell = ours && theirs ? this.#mergeCell(plan, base, ours, theirs) : (ours ?? theirs);
      if (cell === CONFLICT) return CONFLICT;
      cells.push(cell);
    }
    return deleted ? undefined : this.#build(key, cells, 1);
  }

  #mergeCell(plan: CellPlan, base: Cell | undefined, ours: Cell, theirs: Cell): Cell | Json | typeof CONFLICT {
    // Among equal values the choice must not depend on which side is ours.
    if (this.#same(plan, ours, theirs)) return Buffer.compare(bytesOf(ours), bytesOf(theirs)) > 0 ? ours : theirs;
    if (base && this.#same(plan, base, ours)) return theirs;
    if ((base && this.#same(plan, base, theirs)) || plan.column.generated) return ours;
    if (!base || plan.column.type.kind !== 'json' || this.#options.wholeJson) return CONFLICT;
    const [old, our, their] = [base, ours, theirs].map(read) as (Json | null)[];
    return (old && our && their && mergeJson(old, our, their)) ?? CONFLICT;
  }

  #same({ column }: CellPlan, a: Cell, b: Cell): boolean {
    if (a.source.verbatim && b.source.verbatim && equalBytes(bytesOf(a), bytesOf(b))) return true;
    if (isText(column.type) && !collationOf(column.type.collation).ordered) return read(a) === read(b);
    return comparatorFor(column.type)(read(a), read(b)) === 0;
  }

  #build(key: Uint8Array, cells: readonly (Cell | Json | undefined)[], copies: number): Uint8Array {
    const store = this.#store;
    const builder = this.#builder.reset();
    if (this.#codec.keyless) builder.put(copies, store);
    const unfilled: number[] = [];
    for (const [at, cell] of cells.entries()) {
      const { column, position } = this.#kept[at];
      if (column.generated || (!cell && column.default !== '')) unfilled.push(position);
      if (!cell || !('source' in cell)) builder.put(cell ?? null, store);
      else if (cell.source.verbatim) builder.putField(cell.tuple, 0, cell.tuple.length, cell.source.field);
      else builder.put(read(cell), store);
    }
    const tuple = builder.finish(store);
    if (unfilled.length === 0) return tuple;
    const row = this.#codec.decode(key, tuple, store);
    for (const [position, column] of this.#codec.schema.columns.entries()) {
      if (column.virtual || unfilled.includes(position)) row[position] = this.#expression(position)(row);
    }
    return this.#codec.encodeValue(row, store, copies);
  }

  #expression(position: number): (row: Row) => Value {
    const compiled =
      this.#expressions.get(position) ?? this.#options.compiler.columnValue(this.#codec.schema, position);
    this.#expressions.set(position, compiled);
    return compiled;
  }

  #sourceOf({ codec, schema, store }: Table, position: ColumnLineage[Side], column: Column): CellSource | undefined {
    const field = codec.valueColumns.indexOf(position);
    if (field < 0) return undefined;
    const { type, encoding } = schema.columns[position];
    const decode = (tuple: Uint8Array): Value => codec.value.field(tuple, field, store);
    if (carriesOver(type, column.type)) return { field, verbatim: encoding === column.encoding, read: decode };
    const convert = this.#options.compiler.conversion(type, column.type);
    return { field, verbatim: false, read: (tuple) => convert(decode(tuple)) };
  }
}
