import { createHash, randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream, existsSync } from 'node:fs';
import { link, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { makeFolder } from '@rowhouse/chunks';
import { sync, unlessAbsent } from '../hosted/disk-storage.ts';
import type { StoredPart, UploadStorage } from './upload-storage.ts';

const partName = ({ number, md5 }: StoredPart): string => `${number}-${md5}`;

async function* concatenated(paths: readonly string[]): AsyncGenerator<Buffer> {
  for (const path of paths) yield* createReadStream(path, { highWaterMark: 2 ** 20 });
}

/** A folder for each upload. A file gets its name only once it is whole, so processes can share the folder. */
export class DiskUploads implements UploadStorage {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
  }

  async putPart(id: string, number: number, bytes: Readable): Promise<string> {
    const folder = join(this.#folder, id);
    makeFolder(folder, 0o700);
    const [draft, hash] = [join(folder, `draft-${randomUUID()}`), createHash('md5')];
    async function* hashed(): AsyncGenerator<Buffer> {
      for await (const piece of bytes) {
        hash.update(piece);
        yield piece;
      }
    }
    try {
      await pipeline(hashed, createWriteStream(draft, { flush: true }));
      const md5 = hash.digest('hex');
      for (const name of await readdir(folder))
        if (name.startsWith(`${number}-`)) await rm(join(folder, name), { force: true });
      await rename(draft, join(folder, partName({ number, md5 })));
      await sync(folder);
      return md5;
    } finally {
      await rm(draft, { force: true });
    }
  }

  async localFile(id: string, parts: readonly StoredPart[], suffix: '' | '.gz'): Promise<string | undefined> {
    const whole = join(this.#folder, id, 'whole');
    // A part that is absent may have just been joined by someone else.
    if (!existsSync(whole)) await unlessAbsent(this.#join(id, parts, whole));
    if (!existsSync(whole)) return undefined;
    if (suffix) {
      await link(whole, whole + suffix).catch((error: NodeJS.ErrnoException) => {
        if (error.code !== 'EEXIST') throw error;
      });
    }
    return whole + suffix;
  }

  delete(id: string): Promise<void> {
    return rm(join(this.#folder, id), { recursive: true, force: true, maxRetries: 3 });
  }

  async #join(id: string, parts: readonly StoredPart[], whole: string): Promise<void> {
    const paths = parts.map((part) => join(this.#folder, id, partName(part)));
    if (paths.length === 1) return rename(paths[0], whole);
    const draft = `${whole}-${randomUUID()}`;
    try {
      await pipeline(concatenated(paths), createWriteStream(draft, { flush: true }));
      await rename(draft, whole);
    } finally {
      await rm(draft, { force: true });
    }
    await sync(join(this.#folder, id));
    for (const path of paths) await rm(path, { force: true });
  }
}
