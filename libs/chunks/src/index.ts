export * from './address.ts';
export { ChunkCache } from './chunk-cache.ts';
export {
  type ChunkReader,
  type ChunkStore,
  type ChunkWriter,
  type ReferenceWalker,
  requireChunk,
} from './chunk-store.ts';
export { asStorageError, StorageError, type StorageErrorCode } from './errors.ts';
export { ARCHIVE_SUFFIX, ChunkFile } from './files/chunk-file.ts';
export type { ChunkSpan } from './files/chunk-index.ts';
export { decodeDictionary, decodeRecord, decodeZstdChunk, MAX_RECORD_BYTES } from './files/compression.ts';
export {
  isAbsentError,
  makeFolder,
  moveEntry,
  readTextIfPresent,
  replaceFile,
  syncFolder,
  temporaryPath,
} from './files/disk.ts';
export { lockFolder } from './files/folder-lock.ts';
export { JOURNAL_NAME, type RootChange } from './files/journal.ts';
export { formatManifest, MANIFEST_FILE, MANIFEST_VERSION, type Manifest, STORAGE_FORMAT } from './files/manifest.ts';
export { TableFileWriter, type WrittenFile, writeTableFiles } from './files/table-file-writer.ts';
export { reachableChunks } from './reachable.ts';
export { BareStore } from './stores/bare-store.ts';
export { BulkWriter } from './stores/bulk-writer.ts';
export { type CopyPlan, copyLiveChunks } from './stores/collection.ts';
export { type Collection, LocalStore, type LocalStoreOptions } from './stores/local-store.ts';
export { MemoryStore } from './stores/memory-store.ts';
export { SnapshotStore } from './stores/snapshot-store.ts';
export { fileNameOf, OLD_GENERATION } from './stores/store-folder.ts';
