import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { Readable } from 'node:stream';
import { ARCHIVE_SUFFIX, fileNameOf, formatManifest, isAddress, MANIFEST_FILE, type Manifest } from '@rowhouse/chunks';
import { unlessAbsent } from '../hosted/disk-storage.ts';
import type { ByteRange, FileId, FileStorage } from '../hosted/file-storage.ts';
import type { S3Bucket } from './bucket.ts';
import type { FileCache } from './file-cache.ts';

const folderOf = (databaseId: number): string => `hosted/${databaseId}`;
const keyOf = (databaseId: number, file: FileId): string => `${folderOf(databaseId)}/${fileNameOf(file)}`;

/** Table files in a bucket, laid out as in the data folder, so that either can be copied to the other. */
export class S3Storage implements FileStorage {
  readonly #bucket: S3Bucket;
  readonly #cache: FileCache;

  constructor(bucket: S3Bucket, cache: FileCache) {
    this.#bucket = bucket;
    this.#cache = cache;
  }

  async put(databaseId: number, file: FileId, path: string): Promise<void> {
    const key = keyOf(databaseId, file);
    const body = createReadStream(path, { highWaterMark: 2 ** 20 });
    await this.#bucket.put(key, body).finally(() => body.destroy());
    await this.#cache.add(key, path);
  }

  async localFolder(databaseId: number, files: readonly FileId[]): Promise<string> {
    const keys = files.map((file) => keyOf(databaseId, file));
    await Promise.all(keys.map((key) => this.#cache.ensure(key, () => this.#bucket.read(key))));
    return this.#cache.pathOf(folderOf(databaseId));
  }

  async sizeOf(databaseId: number, file: FileId): Promise<number | undefined> {
    const key = keyOf(databaseId, file);
    return (await unlessAbsent(stat(this.#cache.pathOf(key))))?.size ?? this.#bucket.sizeOf(key);
  }

  read(databaseId: number, file: FileId, range: ByteRange): Readable {
    return Readable.from(this.#read(keyOf(databaseId, file), range), { objectMode: false });
  }

  /** The server makes the copies, so no data passes through here. */
  async share(fromDatabaseId: number, toDatabaseId: number, files: readonly FileId[]): Promise<void> {
    await Promise.all(files.map((file) => this.#bucket.copy(keyOf(fromDatabaseId, file), keyOf(toDatabaseId, file))));
  }

  async list(databaseId: number): Promise<(FileId & { storedAt: number })[]> {
    return (await this.#bucket.list(folderOf(databaseId))).flatMap(({ name: entry, storedAt }) => {
      const name = basename(entry, ARCHIVE_SUFFIX);
      return isAddress(name) ? [{ name, isArchive: name !== entry, storedAt }] : [];
    });
  }

  async delete(databaseId: number, files: readonly FileId[]): Promise<void> {
    const keys = files.map((file) => keyOf(databaseId, file));
    await this.#bucket.delete(keys);
    await Promise.all(keys.map((key) => this.#cache.forget(key)));
  }

  async deleteAll(databaseId: number): Promise<void> {
    await this.#bucket.deleteFolder(folderOf(databaseId));
    await this.#cache.forget(folderOf(databaseId));
  }

  mirror(databaseId: number, manifest: Manifest): Promise<void> {
    return this.#bucket.put(`${folderOf(databaseId)}/${MANIFEST_FILE}`, formatManifest(manifest));
  }

  async *#read(key: string, range: ByteRange): AsyncGenerator<Buffer> {
    const cached = await unlessAbsent(open(this.#cache.pathOf(key), 'r'));
    yield* cached?.createReadStream({ ...range, highWaterMark: 256 * 1024 }) ?? this.#bucket.read(key, range);
  }
}
