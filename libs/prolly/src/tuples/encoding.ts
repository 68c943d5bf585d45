/** How a field's bytes are laid out. The numbers are stored in schemas. */
export const Encoding = {
  Int8: 1,
  Uint8: 2,
  Int16: 3,
  Uint16: 4,
  Int32: 7,
  Uint32: 8,
  Int64: 9,
  Uint64: 10,
  Float32: 11,
  Float64: 12,
  Bit64: 13,
  Hash128: 14,
  Year: 15,
  Date: 16,
  Time: 17,
  Datetime: 18,
  Enum: 19,
  Set: 20,
  BytesAddress: 21,
  CommitAddress: 22,
  StringAddress: 23,
  JsonAddress: 24,
  Cell: 25,
  GeometryAddress: 26,
  String: 128,
  Bytes: 129,
  Decimal: 130,
  Json: 131,
  Geometry: 133,
  StringAdaptive: 135,
  BytesAdaptive: 136,
  GeometryAdaptive: 138,
  JsonAdaptive: 139,
} as const;

export type Encoding = (typeof Encoding)[keyof typeof Encoding];

export interface TupleField {
  readonly encoding: Encoding;
  /** Orders text. Absent: by code point. */
  readonly collation?: string | undefined;
  /** A decimal is written and read at this scale. */
  readonly scale?: number | undefined;
}

const KNOWN = new Set<number>(Object.values(Encoding));

export function isKnownEncoding(encoding: number): encoding is Encoding {
  return KNOWN.has(encoding);
}

/** An adaptive field holds its content, or the content's length and address. */
export function isAdaptive(encoding: number): boolean {
  return encoding >= Encoding.StringAdaptive;
}

export function isAddressEncoding(encoding: number): boolean {
  return (
    (encoding >= Encoding.BytesAddress && encoding <= Encoding.JsonAddress) || encoding === Encoding.GeometryAddress
  );
}
