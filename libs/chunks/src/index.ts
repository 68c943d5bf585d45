export * from './address.ts';
export {
  type ChunkReader,
  type ChunkStore,
  type ChunkWriter,
  type ReferenceWalker,
  requireChunk,
} from './chunk-store.ts';
export { StorageError, type StorageErrorCode } from './errors.ts';
export { MemoryStore } from './memory-store.ts';
