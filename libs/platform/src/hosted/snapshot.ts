import { type Address, addressOf } from '@rowhouse/chunks';

/** An immutable table file or archive of a hosted database. */
export interface StoredFile {
  readonly name: Address;
  readonly isArchive: boolean;
  readonly chunkCount: number;
  readonly size: number;
}

/** A hosted database at one moment. It is plain data, so it can be sent to a worker. */
export interface Snapshot {
  readonly databaseId: number;
  /** `ZERO_ADDRESS` until something is pushed. */
  readonly root: Address;
  /** Counts every change to the root or the files. */
  readonly version: number;
  /** Counts the changes that dropped chunks. What was checked against an earlier one must be checked again. */
  readonly generation: number;
  /** Together they hold everything that any of their chunks refers to. */
  readonly files: readonly StoredFile[];
  /** Where this machine can read the files. */
  readonly folder: string;
  /** Where new files are written before they are stored. */
  readonly scratchFolder: string;
}

export function totalSize(files: readonly StoredFile[]): number {
  return files.reduce((sum, file) => sum + file.size, 0);
}

/**
 * Dolt reads a file under any name. Ours are never reused, so that no upload can overwrite or shadow another, and
 * deleting an old file cannot race with the arrival of its twin.
 */
export function newFileName(): Address {
  return addressOf(crypto.getRandomValues(new Uint8Array(32)));
}
