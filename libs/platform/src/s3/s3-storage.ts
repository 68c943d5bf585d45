import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { Readable } from 'node:stream';
import { ARCHIVE_SUFFIX, fileNameOf, formatManifest, isAddress, MANIFEST_FILE, type Manifest } from '@rowhouse/chunks';
import { unlessAbsent } from '../hosted/disk-storage.ts';
import type { ByteRange, FileId, FileStorage } from '../hosted/file-storage.ts';
import { inBatches, type S3Bucket } from './bucket.ts';
import type { FileCache } from './file-cache.ts';
import { folderOf, keyOf, LINK_SUFFIX, SharedObjects } from './shared-objects.ts';

/** Where the database's file is in the cache, and in the bucket too unless it came from a fork's parent. */
const ownKeyOf = (databaseId: number, file: FileId): string => keyOf(databaseId, fileNameOf(file));

/** Table files in a bucket, laid out as in the data folder, so that the folder can be copied there. */
export class S3Storage implements FileStorage {
  readonly #bucket: S3Bucket;
  readonly #cache: FileCache;
  readonly #objects: SharedObjects;

  constructor(bucket: S3Bucket, cache: FileCache) {
    this.#bucket = bucket;
    this.#cache = cache;
    this.#objects = new SharedObjects(bucket);
  }

  async put(databaseId: number, file: FileId, path: string): Promise<void> {
    const key = ownKeyOf(databaseId, file);
    const body = createReadStream(path, { highWaterMark: 2 ** 20 });
    await this.#bucket.put(key, body).finally(() => body.destroy());
    await this.#cache.add(key, path);
  }

  async localFolder(databaseId: number, files: readonly FileId[]): Promise<string> {
    await inBatches(files, (file) =>
      this.#cache.ensure(ownKeyOf(databaseId, file), () => Readable.from(this.#download(databaseId, file))),
    );
    return this.#cache.pathOf(folderOf(databaseId));
  }

  async sizeOf(databaseId: number, file: FileId): Promise<number | undefined> {
    const cached = await unlessAbsent(stat(this.#cache.pathOf(ownKeyOf(databaseId, file))));
    return cached?.size ?? this.#bucket.sizeOf(await this.#objects.locate(databaseId, fileNameOf(file)));
  }

  read(databaseId: number, file: FileId, range: ByteRange): Readable {
    return Readable.from(this.#read(databaseId, file, range), { objectMode: false });
  }

  share(fromDatabaseId: number, toDatabaseId: number, files: readonly FileId[]): Promise<void> {
    return inBatches(files, (file) => this.#objects.share(fromDatabaseId, toDatabaseId, fileNameOf(file)));
  }

  reclaim(databaseId: number, files: readonly FileId[]): Promise<void> {
    return inBatches(files, (file) => this.#objects.reclaim(databaseId, fileNameOf(file)));
  }

  async list(databaseId: number): Promise<(FileId & { storedAt: number })[]> {
    return (await this.#bucket.list(folderOf(databaseId))).flatMap(({ name: key, storedAt }) => {
      const entry = basename(key, LINK_SUFFIX);
      const name = basename(entry, ARCHIVE_SUFFIX);
      return isAddress(name) ? [{ name, isArchive: name !== entry, storedAt }] : [];
    });
  }

  delete(databaseId: number, files: readonly FileId[]): Promise<void> {
    return inBatches(files, async (file) => {
      await this.#objects.release(databaseId, fileNameOf(file));
      await this.#cache.forget(ownKeyOf(databaseId, file));
    });
  }

  /** What its forks hold stays in its folder, until they let go of it. */
  async deleteAll(databaseId: number): Promise<void> {
    await this.#bucket.delete(keyOf(databaseId, MANIFEST_FILE));
    await this.delete(databaseId, await this.list(databaseId));
    await this.#cache.forget(folderOf(databaseId));
  }

  mirror(databaseId: number, manifest: Manifest): Promise<void> {
    return this.#bucket.put(keyOf(databaseId, MANIFEST_FILE), formatManifest(manifest));
  }

  async *#read(databaseId: number, file: FileId, range: ByteRange): AsyncGenerator<Buffer> {
    const cached = await unlessAbsent(open(this.#cache.pathOf(ownKeyOf(databaseId, file)), 'r'));
    yield* cached?.createReadStream({ ...range, highWaterMark: 256 * 1024 }) ?? this.#download(databaseId, file, range);
  }

  async *#download(databaseId: number, file: FileId, range?: ByteRange): AsyncGenerator<Buffer> {
    yield* this.#bucket.read(await this.#objects.locate(databaseId, fileNameOf(file)), range);
  }
}
