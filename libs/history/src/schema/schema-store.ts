import { type Address, type ChunkReader, type ChunkWriter, requireChunk } from '@rowhouse/chunks';
import type { Schema } from './schema.ts';
import { decodeSchema, encodeSchema } from './schema-message.ts';

const CACHED_SCHEMAS = 2048;

// An address fixes a schema's content, so one cache serves every store. Sharing the object shares its codecs too.
const schemas = new Map<Address, Schema>();
// Older versions of Dolt laid schemas out differently, so an unchanged one keeps the bytes it came from.
const originalBytes = new WeakMap<Schema, Uint8Array>();

export function loadSchema(store: ChunkReader, address: Address): Schema {
  let schema = schemas.get(address);
  if (schema) return schema;
  const chunk = Uint8Array.from(requireChunk(store, address));
  schema = decodeSchema(chunk);
  if (schemas.size === CACHED_SCHEMAS) schemas.clear();
  schemas.set(address, schema);
  originalBytes.set(schema, chunk);
  return schema;
}

export function saveSchema(store: ChunkWriter, schema: Schema): Address {
  return store.put(originalBytes.get(schema) ?? encodeSchema(schema));
}
