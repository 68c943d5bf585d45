import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import type { StoredPart, UploadStorage } from '../imports/upload-storage.ts';
import type { S3Bucket } from './bucket.ts';
import type { FileCache } from './file-cache.ts';

const folderOf = (id: string): string => `uploads/${id}`;
const keyOf = (id: string, number: number): string => `${folderOf(id)}/${number}`;

class ReplacedPart extends Error {}

/** An object for each part. Each host that needs the whole file joins it in its cache. */
export class S3Uploads implements UploadStorage {
  readonly #bucket: S3Bucket;
  readonly #cache: FileCache;

  constructor(bucket: S3Bucket, cache: FileCache) {
    this.#bucket = bucket;
    this.#cache = cache;
  }

  async putPart(id: string, number: number, bytes: Readable): Promise<string> {
    const hash = createHash('md5');
    async function* hashed(): AsyncGenerator<Buffer> {
      for await (const piece of bytes) {
        hash.update(piece);
        yield piece;
      }
    }
    await this.#bucket.put(keyOf(id, number), Readable.from(hashed(), { objectMode: false }));
    return hash.digest('hex');
  }

  async localFile(id: string, parts: readonly StoredPart[], suffix: '' | '.gz'): Promise<string | undefined> {
    const stored = new Set((await this.#bucket.list(folderOf(id))).map(({ name }) => Number(name)));
    if (!parts.every(({ number }) => stored.has(number))) return undefined;
    const key = `${folderOf(id)}/whole${suffix}`;
    try {
      await this.#cache.ensure(key, () => Readable.from(this.#joined(id, parts), { objectMode: false }));
      return this.#cache.pathOf(key);
    } catch (error) {
      if (error instanceof ReplacedPart) return undefined;
      throw error;
    }
  }

  async delete(id: string): Promise<void> {
    await this.#bucket.deleteFolder(folderOf(id));
    await this.#cache.forget(folderOf(id));
  }

  async *#joined(id: string, parts: readonly StoredPart[]): AsyncGenerator<Buffer> {
    for (const { number, md5 } of parts) {
      const hash = createHash('md5');
      for await (const piece of this.#bucket.read(keyOf(id, number))) {
        hash.update(piece);
        yield piece;
      }
      if (hash.digest('hex') !== md5) throw new ReplacedPart();
    }
  }
}
