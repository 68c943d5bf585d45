import { ADDRESS_BYTES, type ChunkReader, type ChunkWriter } from '@rowhouse/chunks';
import { collationOf, type Row, type Value } from '@rowhouse/values';
import { type Bound, compareKeys, type KeyOrder, type TreeFormat } from '../trees/format.ts';
import { ARTIFACT_NODE, ROW_NODE } from '../trees/node-layout.ts';
import { isOutOfBand } from './adaptive.ts';
import { isAdaptive, isAddressEncoding, type TupleField } from './encoding.ts';
import { type FieldReader, fieldReader } from './field-reader.ts';
import { tupleDigest } from './key-digest.ts';
import { tupleOrder, tupleRank } from './key-order.ts';
import { fieldStart } from './tuple.ts';
import { TupleBuilder } from './tuple-builder.ts';

const DEFAULT_TARGET_ROW_SIZE = 2048;

/** Decodes some fields of the tuple at `start`..`end` into a row. */
export type TupleReader = (bytes: Uint8Array, start: number, end: number, row: Row, store: ChunkReader) => void;

/** The types of a tuple's fields. It holds no store, so one descriptor serves every table of its schema. */
export class TupleDescriptor {
  readonly fields: readonly TupleField[];
  readonly #targetRowSize: number;
  readonly #readers: readonly FieldReader[];
  readonly #orders: KeyOrder[] = [];
  #builder: TupleBuilder | undefined;

  /** Adaptive fields move out of band when a tuple would pass `targetRowSize` bytes. */
  constructor(fields: readonly TupleField[], targetRowSize = DEFAULT_TARGET_ROW_SIZE) {
    this.fields = fields;
    this.#targetRowSize = targetRowSize;
    this.#readers = fields.map((field) => fieldReader(field.encoding, field.scale));
  }

  /** The name of a collation whose ranks are unknown. A tree with such a key can be scanned, but not searched. */
  get unorderable(): string | undefined {
    return this.fields.find(({ collation }) => collation !== undefined && !collationOf(collation).ordered)?.collation;
  }

  builder(): TupleBuilder {
    return new TupleBuilder(this.fields, this.#targetRowSize);
  }

  /** Field `i` takes `row[positions[i]]`, or `row[i]` without positions. Fields left over are NULL. */
  encode(row: readonly Value[], store: ChunkWriter, positions?: readonly number[]): Uint8Array {
    this.#builder ??= this.builder();
    const builder = this.#builder.reset();
    if (positions === undefined) for (let i = 0; i < row.length; i++) builder.put(row[i], store);
    else for (let i = 0; i < positions.length; i++) builder.put(row[positions[i]], store);
    return builder.finish(store);
  }

  decode(tuple: Uint8Array, store: ChunkReader): Row {
    return this.fields.map((_, index) => this.field(tuple, index, store));
  }

  field(tuple: Uint8Array, index: number, store: ChunkReader): Value {
    const start = fieldStart(tuple, 0, tuple.length, index);
    const end = fieldStart(tuple, 0, tuple.length, index + 1);
    return start === end ? null : this.#readers[index](tuple, start, end, store);
  }

  /** For scans: it touches only the fields named, and puts each at its position in the row. */
  reader(targets: readonly (readonly [field: number, position: number])[]): TupleReader {
    const fields = targets.map(([field]) => field);
    const positions = targets.map(([, position]) => position);
    const readers = fields.map((field) => this.#readers[field]);
    return (bytes, start, end, row, store) => {
      for (let i = 0; i < fields.length; i++) {
        const from = fieldStart(bytes, start, end, fields[i]);
        const to = fieldStart(bytes, start, end, fields[i] + 1);
        row[positions[i]] = from === to ? null : readers[i](bytes, from, to, store);
      }
    };
  }

  /** Compares only the leading fields. */
  orderOf(fieldCount: number): KeyOrder {
    this.#orders[fieldCount] ??= tupleOrder(this.fields.slice(0, fieldCount));
    return this.#orders[fieldCount];
  }

  compare(a: Uint8Array, b: Uint8Array, store: ChunkReader): number {
    return compareKeys(this.orderOf(this.fields.length), a, b, store);
  }

  /** A bound on the leading fields, one for each value. */
  bound(values: readonly Value[], inclusive: boolean, store: ChunkWriter): Bound {
    return { key: this.encode(values, store), order: this.orderOf(values.length), inclusive };
  }
}

/** Dolt lists a tuple's out-of-band adaptive fields from last to first, then its address fields likewise. */
function addressFinder({ fields }: TupleDescriptor): TreeFormat['findAddresses'] {
  const lastToFirst = fields.map((_, index) => index).reverse();
  const adaptive = lastToFirst.filter((index) => isAdaptive(fields[index].encoding));
  const addressed = lastToFirst.filter((index) => isAddressEncoding(fields[index].encoding));
  if (adaptive.length + addressed.length === 0) return undefined;
  return (bytes, start, end, positions) => {
    for (const index of adaptive) {
      const to = fieldStart(bytes, start, end, index + 1);
      if (isOutOfBand(bytes, fieldStart(bytes, start, end, index), to)) positions.push(to - ADDRESS_BYTES);
    }
    for (const index of addressed) {
      const from = fieldStart(bytes, start, end, index);
      const to = fieldStart(bytes, start, end, index + 1);
      let at = from;
      while (at < to && bytes[at] === 0) at++;
      if (at < to) positions.push(from);
    }
  };
}

function keyedBy(key: TupleDescriptor): Pick<TreeFormat, 'order' | 'rank' | 'hash'> {
  const { fields } = key;
  return { order: key.orderOf(fields.length), rank: fields[0] && tupleRank(fields[0]), hash: tupleDigest(fields) };
}

/** For a table's rows, or a secondary index. */
export function rowFormat(key: TupleDescriptor, value: TupleDescriptor): TreeFormat {
  return { layout: ROW_NODE, ...keyedBy(key), findAddresses: addressFinder(value) };
}

/** For a table's conflicts and violations, whose keys hold the addresses. */
export function artifactFormat(key: TupleDescriptor): TreeFormat {
  return { layout: ARTIFACT_NODE, ...keyedBy(key), findAddresses: addressFinder(key) };
}
