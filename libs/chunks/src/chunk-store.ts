import type { Address } from './address.ts';
import { StorageError } from './errors.ts';

/** Chunks are immutable: neither a caller nor a store changes the bytes that it has passed or been given. */
export interface ChunkReader {
  /** The bytes may be a view into a larger buffer, at any alignment. */
  get(address: Address): Uint8Array | undefined;
  has(address: Address): boolean;
  /** Whether a shallow clone left this commit out on purpose. For a ghost, `has` is false and `get` gives nothing. */
  isGhost(address: Address): boolean;
}

export interface ChunkWriter extends ChunkReader {
  /** The chunk can be read at once, and is durable after the next commit. Put children before their parents. */
  put(chunk: Uint8Array): Address;
}

/** A set of chunks, and one root address that changes by compare-and-swap. */
export interface ChunkStore extends ChunkWriter {
  /** `ZERO_ADDRESS` in an empty store. */
  root(): Address;
  /**
   * Sets the root to `next` if it is `expected`, and says whether it did. Readers see the new root at once, but it may
   * be lost in a crash until `flush` resolves, so acknowledge nothing before that.
   */
  commit(next: Address, expected: Address): boolean;
  /** Resolves when every earlier commit is durable. Callers that wait together share one fsync. */
  flush(): Promise<void>;
  /** Flushes, then releases files and locks. */
  close(): Promise<void>;
}

/** Calls `visit` with each non-zero address that the chunk refers to. Only higher layers know a chunk's layout. */
export type ReferenceWalker = (chunk: Uint8Array, visit: (address: Address) => void) => void;

/** The chunk, or an error that says why it is not there. */
export function requireChunk(reader: ChunkReader, address: Address): Uint8Array {
  const chunk = reader.get(address);
  if (chunk !== undefined) return chunk;
  throw absentChunkError(reader, address);
}

export function absentChunkError(reader: ChunkReader, address: Address): StorageError {
  return reader.isGhost(address)
    ? new StorageError('ghost-chunk', `Commit ${address} is not in this shallow clone. Clone again without a depth.`)
    : new StorageError('missing-chunk', `Chunk ${address} is missing. Restore the database from a backup or a clone.`);
}
