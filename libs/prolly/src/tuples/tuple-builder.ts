import { ADDRESS_BYTES, addressBytes, type ChunkWriter, writeAddress } from '@rowhouse/chunks';
import {
  type Decimal,
  dateFromDays,
  dayNumber,
  type Integer,
  type Json,
  type Value,
  ZERO_DATE,
} from '@rowhouse/values';
import { copyBytes, copyOf, withRoom, writeI32, writeI64, writeU16 } from '../bytes.ts';
import { writeBlob } from '../maps/blob.ts';
import { writeIndexedJson } from '../maps/indexed-json.ts';
import { checkEntrySize } from '../trees/boundary.ts';
import { adaptiveContent, chooseOutOfBand, isOutOfBand } from './adaptive.ts';
import { Encoding, isAdaptive, type TupleField } from './encoding.ts';
import { DECIMAL_HEADER_BYTES, FIRST_YEAR, ZERO_YEAR } from './field-reader.ts';
import { fieldStart } from './tuple.ts';
import { encodeVarint, readVarint } from './varint.ts';

const MAX_DATA_BYTES = 65504;
const USUAL_BYTES = 512;
/** Room for any field of fixed size. */
const FIXED_FIELD_BYTES = 32;
/** Up to this length, copying an ASCII string in JavaScript beats the call into the runtime. */
const SHORT_TEXT_LENGTH = 40;

/** Takes a tuple's fields in order, and is ready for the next tuple after `finish`. */
export class TupleBuilder {
  readonly #fields: readonly TupleField[];
  readonly #targetBytes: number;
  readonly #hasAdaptive: boolean;
  #data: Buffer = Buffer.allocUnsafe(USUAL_BYTES);
  /** Where each field starts, then where the last one ends. */
  readonly #starts: number[] = [0];
  #count = 0;
  #copiedOutOfBand = false;

  constructor(fields: readonly TupleField[], targetBytes: number) {
    this.#fields = fields;
    this.#targetBytes = targetBytes;
    this.#hasAdaptive = fields.some((field) => isAdaptive(field.encoding));
  }

  /** Forgets an unfinished tuple. */
  reset(): this {
    this.#count = 0;
    this.#copiedOutOfBand = false;
    if (this.#data.length > 2 * MAX_DATA_BYTES) this.#data = Buffer.allocUnsafe(USUAL_BYTES);
    return this;
  }

  /** The value must be of the field's type. A text field also takes UTF-8 bytes. */
  put(value: Value, store: ChunkWriter): this {
    const at = this.#starts[this.#count];
    this.#starts[this.#count + 1] = value === null ? at : this.#write(this.#fields[this.#count], value, at, store);
    this.#count++;
    return this;
  }

  /** Takes bytes that are already in the field's encoding. */
  putRaw(bytes: Uint8Array, start = 0, end = bytes.length): this {
    const at = this.#starts[this.#count];
    if (this.#hasAdaptive && isAdaptive(this.#fields[this.#count].encoding) && isOutOfBand(bytes, start, end)) {
      this.#copiedOutOfBand = true;
    }
    this.#starts[++this.#count] = copyBytes(bytes, start, end, this.#room(at, end - start), at);
    return this;
  }

  /** Copies a field, of the same encoding, from the tuple at `start`..`end`. */
  putField(bytes: Uint8Array, start: number, end: number, index: number): this {
    return this.putRaw(bytes, fieldStart(bytes, start, end, index), fieldStart(bytes, start, end, index + 1));
  }

  finish(store: ChunkWriter): Uint8Array {
    const starts = this.#starts;
    if (this.#hasAdaptive && (this.#copiedOutOfBand || starts[this.#count] > this.#targetBytes))
      this.#placeAdaptive(store);
    let count = this.#count;
    const size = starts[count];
    while (count > 0 && starts[count - 1] === size) count--;
    const data = this.#data;
    this.reset();
    checkEntrySize(size, MAX_DATA_BYTES);
    const tuple = Buffer.allocUnsafe(size + 2 * Math.max(count, 1));
    copyBytes(data, 0, size, tuple, 0);
    for (let field = 1; field < count; field++) writeU16(tuple, size + 2 * field - 2, starts[field]);
    writeU16(tuple, tuple.length - 2, count);
    return tuple;
  }

  /** Writes the fields again, each adaptive one inline or out of band as this tuple's size calls for. */
  #placeAdaptive(store: ChunkWriter): void {
    const starts = this.#starts.slice(0, this.#count + 1);
    const data = copyOf(this.#data, 0, starts[this.#count]);
    const fields = this.#fields.slice(0, this.#count);
    const isOutside = fields.map(
      (field, i) => isAdaptive(field.encoding) && isOutOfBand(data, starts[i], starts[i + 1]),
    );
    const sizes = fields.map((_, i) => (isOutside[i] ? 1 + readVarint(data, starts[i]) : starts[i + 1] - starts[i]));
    const goesOutside = chooseOutOfBand(
      sizes.map((size, i) => (isAdaptive(fields[i].encoding) ? size : 0)),
      sizes.reduce((sum, size) => sum + size, 0),
      this.#targetBytes,
    );
    this.#count = 0;
    for (let i = 0; i < fields.length; i++) {
      if (isOutside[i] === goesOutside.has(i)) {
        this.putRaw(data, starts[i], starts[i + 1]);
        continue;
      }
      const content = adaptiveContent(data, starts[i], starts[i + 1], store);
      if (isOutside[i]) this.putRaw(Buffer.concat([Uint8Array.of(0), content]));
      else this.putRaw(Uint8Array.of(...encodeVarint(content.length), ...addressBytes(writeBlob(store, content))));
    }
  }

  /** Gives the field's end. */
  #write(field: TupleField, value: NonNullable<Value>, at: number, store: ChunkWriter): number {
    const data = this.#room(at, FIXED_FIELD_BYTES);
    switch (field.encoding) {
      case Encoding.Int32:
      case Encoding.Uint32:
        writeI32(data, at, value as number);
        return at + 4;
      case Encoding.Int64:
      case Encoding.Uint64:
      case Encoding.Bit64:
      case Encoding.Time:
      case Encoding.Datetime:
      case Encoding.Set:
        writeI64(data, at, value as Integer);
        return at + 8;
      case Encoding.String:
      case Encoding.Bytes:
      case Encoding.Json:
      case Encoding.Geometry: {
        const end = this.#writeContent(value, at);
        this.#data[end] = 0;
        return end + 1;
      }
      case Encoding.StringAdaptive:
      case Encoding.BytesAdaptive:
      case Encoding.GeometryAdaptive:
      case Encoding.JsonAdaptive:
        data[at] = 0;
        return this.#writeContent(value, at + 1);
      case Encoding.Decimal:
        return this.#writeDecimal((value as Decimal).rescale(field.scale ?? (value as Decimal).scale), at);
      case Encoding.Int8:
      case Encoding.Uint8:
        data[at] = value as number;
        return at + 1;
      case Encoding.Int16:
      case Encoding.Uint16:
      case Encoding.Enum:
        writeU16(data, at, value as number);
        return at + 2;
      case Encoding.Float32:
        return data.writeFloatLE(value as number, at);
      case Encoding.Float64:
        return data.writeDoubleLE(value as number, at);
      case Encoding.Year:
        data[at] = value === 0 ? ZERO_YEAR : (value as number) - FIRST_YEAR;
        return at + 1;
      case Encoding.Date:
        writeI32(data, at, packDate(value as Integer));
        return at + 4;
      case Encoding.Hash128:
      case Encoding.CommitAddress:
      case Encoding.Cell:
        return this.#writeContent(value, at);
      case Encoding.BytesAddress:
      case Encoding.StringAddress:
      case Encoding.GeometryAddress:
      case Encoding.JsonAddress: {
        const end = this.#writeContent(value, at);
        const write = field.encoding === Encoding.JsonAddress ? writeIndexedJson : writeBlob;
        writeAddress(write(store, this.#data.subarray(at, end)), this.#data, at);
        return at + ADDRESS_BYTES;
      }
    }
  }

  /** Leaves room for a terminator. */
  #writeContent(value: NonNullable<Value>, at: number): number {
    if (typeof value === 'string') return this.#writeText(value, at);
    if (!(value instanceof Uint8Array)) return this.#writeText((value as Json).toStored(), at);
    return copyBytes(value, 0, value.length, this.#room(at, value.length + 1), at);
  }

  #writeText(text: string, at: number): number {
    const data = this.#room(at, 1 + (text.length > MAX_DATA_BYTES ? Buffer.byteLength(text) : 3 * text.length));
    if (text.length <= SHORT_TEXT_LENGTH) {
      let seen = 0;
      for (let i = 0; i < text.length; i++) {
        const code = text.charCodeAt(i);
        data[at + i] = code;
        seen |= code;
      }
      if (seen < 128) return at + text.length;
    }
    return at + data.write(text, at);
  }

  #writeDecimal({ coefficient, scale, sign }: Decimal, at: number): number {
    writeI32(this.#data, at, -scale);
    this.#data[at + 4] = sign;
    const start = at + DECIMAL_HEADER_BYTES;
    if (sign === 0) return start;
    if (typeof coefficient === 'number') {
      const magnitude = Math.abs(coefficient);
      this.#data.writeUInt32BE(Math.floor(magnitude / 2 ** 32), start);
      return this.#data.writeUInt32BE(magnitude >>> 0, start + 4);
    }
    const digits = (coefficient < 0 ? -coefficient : coefficient).toString(16);
    const padded = digits.padStart(16 * Math.ceil(digits.length / 16), '0');
    return start + this.#room(start, padded.length / 2).write(padded, start, 'hex');
  }

  #room(at: number, size: number): Buffer {
    if (at + size > this.#data.length) this.#data = withRoom(this.#data, at, at + size);
    return this.#data;
  }
}

function packDate(value: Integer): number {
  if (value === ZERO_DATE) return 0;
  const { year, month, day } = dateFromDays(dayNumber(value));
  return (year << 16) | (month << 8) | day;
}
