import type { Readable } from 'node:stream';
import type { Manifest } from '@rowhouse/chunks';
import type { StoredFile } from './snapshot.ts';

export type FileId = Pick<StoredFile, 'name' | 'isArchive'>;

/** Both ends are included, as in HTTP. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** Where hosted databases keep their table files. Which of them count is recorded in the application database. */
export interface FileStorage {
  /** Takes over the local file at `path`. It is durable when this resolves. */
  put(databaseId: number, file: FileId, path: string): Promise<void>;
  /** A local folder in which the files can be opened, since the engine reads synchronously. */
  localFolder(databaseId: number, files: readonly FileId[]): Promise<string>;
  /** Undefined if there is no such file. */
  sizeOf(databaseId: number, file: FileId): Promise<number | undefined>;
  read(databaseId: number, file: FileId, range: ByteRange): Readable;
  /** Makes the files belong to a second database too, whatever becomes of the first. It copies no data. */
  share(fromDatabaseId: number, toDatabaseId: number, files: readonly FileId[]): Promise<void>;
  /** For a restore, which lists files again that the database may have deleted while a fork still held them. */
  reclaim?(databaseId: number, files: readonly FileId[]): Promise<void>;
  list(databaseId: number): Promise<(FileId & { readonly storedAt: number })[]>;
  delete(databaseId: number, files: readonly FileId[]): Promise<void>;
  deleteAll(databaseId: number): Promise<void>;
  /** Keeps a copy of the root and the list beside the files, from which `dolt` can clone without Rowhouse. */
  mirror(databaseId: number, manifest: Manifest): Promise<void>;
}
