import { createReadStream } from 'node:fs';
import { link, mkdir, open, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import {
  ARCHIVE_SUFFIX,
  fileNameOf,
  formatManifest,
  isAbsentError,
  isAddress,
  MANIFEST_FILE,
  type Manifest,
  OLD_GENERATION,
  temporaryPath,
} from '@rowhouse/chunks';
import type { ByteRange, FileId, FileStorage } from './file-storage.ts';

/** A file or a folder. */
export async function sync(path: string): Promise<void> {
  await using handle = await open(path, 'r');
  await handle.sync();
}

export async function unlessAbsent<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (isAbsentError(error)) return undefined;
    throw error;
  }
}

/** A folder for each database, named by its id, in the form of a `file://` remote. */
export class DiskStorage implements FileStorage {
  readonly #folder: string;
  /** That a folder exists does not show it to be durable: whoever made it may still be syncing, or have failed to. */
  readonly #durableFolders = new Set<number>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  async put(databaseId: number, file: FileId, path: string): Promise<void> {
    const [folder] = await Promise.all([this.#create(databaseId), sync(path)]);
    await rename(path, this.#pathOf(databaseId, file));
    await sync(folder);
  }

  async localFolder(databaseId: number): Promise<string> {
    return this.#folderOf(databaseId);
  }

  async sizeOf(databaseId: number, file: FileId): Promise<number | undefined> {
    return (await unlessAbsent(stat(this.#pathOf(databaseId, file))))?.size;
  }

  read(databaseId: number, file: FileId, range: ByteRange): Readable {
    return createReadStream(this.#pathOf(databaseId, file), { ...range, highWaterMark: 256 * 1024 });
  }

  /** Hard links copy no data, and leave each folder complete. */
  async share(fromDatabaseId: number, toDatabaseId: number, files: readonly FileId[]): Promise<void> {
    const folder = await this.#create(toDatabaseId);
    await this.delete(toDatabaseId, files);
    await Promise.all(files.map((file) => link(this.#pathOf(fromDatabaseId, file), this.#pathOf(toDatabaseId, file))));
    await sync(folder);
  }

  async list(databaseId: number): Promise<(FileId & { storedAt: number })[]> {
    const folder = this.#folderOf(databaseId);
    const files = [];
    for (const entry of (await unlessAbsent(readdir(folder))) ?? []) {
      const name = basename(entry, ARCHIVE_SUFFIX);
      if (!isAddress(name)) continue;
      const facts = await unlessAbsent(stat(join(folder, entry)));
      // Linking and renaming set the change time, but not the modification time.
      if (facts) files.push({ name, isArchive: name !== entry, storedAt: facts.ctimeMs });
    }
    return files;
  }

  async delete(databaseId: number, files: readonly FileId[]): Promise<void> {
    // Or a power cut could bring back an earlier manifest, without the files that it lists.
    if (files.length > 0) await unlessAbsent(sync(this.#folderOf(databaseId)));
    await Promise.all(files.map((file) => rm(this.#pathOf(databaseId, file), { force: true })));
  }

  async deleteAll(databaseId: number): Promise<void> {
    await rm(this.#folderOf(databaseId), { recursive: true, force: true, maxRetries: 3 });
  }

  async mirror(databaseId: number, manifest: Manifest): Promise<void> {
    const folder = await this.#create(databaseId);
    const temporary = temporaryPath(folder);
    try {
      await writeFile(temporary, formatManifest(manifest), { flush: true });
      await rename(temporary, join(folder, MANIFEST_FILE));
    } catch (error) {
      await rm(temporary, { force: true });
      throw error;
    }
  }

  async #create(databaseId: number): Promise<string> {
    const folder = this.#folderOf(databaseId);
    // Dolt makes the old generation's folder on opening, so a read-only copy needs it to be there.
    const made = await mkdir(join(folder, OLD_GENERATION), { recursive: true });
    if (made !== undefined || !this.#durableFolders.has(databaseId)) {
      await Promise.all([sync(this.#folder), sync(dirname(this.#folder))]);
      this.#durableFolders.add(databaseId);
    }
    return folder;
  }

  #folderOf(databaseId: number): string {
    return join(this.#folder, String(databaseId));
  }

  #pathOf(databaseId: number, file: FileId): string {
    return join(this.#folderOf(databaseId), fileNameOf(file));
  }
}
