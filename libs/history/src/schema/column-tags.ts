import { createHash } from 'node:crypto';
import type { SqlType } from '@rowhouse/values';
import { tagGenerator } from './tag-generator.ts';

/** Tags from here up belong to system tables and to the bookkeeping columns of keyless tables. */
export const SYSTEM_TAG_BASE = 2 ** 51;

const SHAPE_KINDS: Readonly<Record<string, number>> = {
  point: 24,
  linestring: 25,
  polygon: 26,
  multipoint: 28,
  multilinestring: 29,
  multipolygon: 30,
  geometrycollection: 31,
};

/** The family of a type, as it enters a tag's seed. */
export function tagKindOf(type: SqlType): number {
  switch (type.kind) {
    case 'float':
    case 'double':
      return 1;
    case 'null':
    case 'char':
    case 'varchar':
      return 2;
    case 'text':
    case 'blob':
    case 'vector':
      return 3;
    case 'integer':
      return type.unsigned ? 16 : 15;
    case 'time':
    case 'year':
      return 15;
    case 'bit':
    case 'enum':
    case 'set':
      return 16;
    case 'binary':
    case 'varbinary':
      return 19;
    case 'date':
    case 'datetime':
    case 'timestamp':
      return 20;
    case 'decimal':
      return 21;
    case 'json':
      return 22;
    case 'geometry':
      return SHAPE_KINDS[type.shape] ?? 23;
  }
}

const simplified = (name: string): string => name.replace(/[^a-zA-Z0-9]/g, '').toLowerCase();

/**
 * The tag that Dolt would give a new column. It must be the same: Dolt's diff leaves out a table
 * that two sides created with the same columns under different tags.
 */
export function chooseTag(
  table: string,
  column: { readonly name: string; readonly type: SqlType },
  earlierTypes: readonly SqlType[],
  taken: ReadonlySet<number>,
): number {
  const seed = createHash('sha512')
    .update(Uint8Array.from([...earlierTypes, column.type], tagKindOf))
    .update(simplified(table) + simplified(column.name))
    .digest()
    .readBigInt64LE();
  let range = 16384;
  while (range / 2 < taken.size) range *= 128;
  const draw = tagGenerator(seed);
  for (;;) {
    const tag = Number(draw() % BigInt(range));
    if (!taken.has(tag)) return tag;
  }
}
