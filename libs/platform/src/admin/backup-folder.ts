import { createHash } from 'node:crypto';
import {
  createReadStream,
  createWriteStream,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileNameOf, isAbsentError, replaceFile, syncFolder, temporaryPath } from '@rowhouse/chunks';
import type { StoredFile } from '../hosted/index.ts';

const FORMAT = 1;

/** What one backup holds. It is written last, so a backup that was cut short has none and does not count. */
export interface Catalog {
  readonly format: typeof FORMAT;
  readonly createdAt: string;
  /** Those that had been applied to the application database. */
  readonly migrations: readonly string[];
  /** The path of the application database's rows. */
  readonly records: string;
  readonly databases: readonly { readonly id: number; readonly files: readonly StoredFile[] }[];
  /** The instance's secrets and settings, by their path in its folder. */
  readonly settings: Readonly<Record<string, string>>;
  /** The SHA-256 of every other file that this backup needs, by its path. */
  readonly digests: Readonly<Record<string, string>>;
}

/** Table files never change, and forks share them, so each is kept once for all backups and databases. */
export const tableFilePath = (file: StoredFile): string => `files/${fileNameOf(file)}`;

const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

/** A folder of backups: `catalogs/TIME.json`, `records/TIME.jsonl.gz` and `files/`. */
export class BackupFolder {
  readonly path: string;

  constructor(path: string) {
    this.path = path;
  }

  #damaged(file: string, fault: string): Error {
    return new Error(
      `The backup in ${this.path} is damaged: ${file} ${fault}. Use another copy of it, or an earlier backup.`,
    );
  }

  /** Oldest first. */
  names(): string[] {
    const folder = join(this.path, 'catalogs');
    return (existsSync(folder) ? readdirSync(folder) : [])
      .flatMap((file) => /^(\d.*)\.json$/.exec(file)?.[1] ?? [])
      .sort();
  }

  catalog(name: string): Catalog {
    const file = `catalogs/${name}.json`;
    const [digest, text = ''] = readFileSync(join(this.path, file), 'utf8').split('\n');
    if (digest !== sha256(text)) throw this.#damaged(file, 'has changed');
    const catalog: Catalog = JSON.parse(text);
    if (catalog.format !== FORMAT)
      throw new Error(`The backup in ${this.path} was made by a newer Rowhouse. Upgrade to use it.`);
    return catalog;
  }

  /** Its first line is the digest of its second. */
  writeCatalog(name: string, catalog: Omit<Catalog, 'format'>): void {
    const text = JSON.stringify({ format: FORMAT, ...catalog });
    replaceFile(this.#prepare(`catalogs/${name}.json`), `${sha256(text)}\n${text}\n`, 0o600);
  }

  #prepare(file: string): string {
    const path = join(this.path, file);
    if (mkdirSync(dirname(path), { recursive: true, mode: 0o700 })) syncFolder(this.path);
    return path;
  }

  /** Stores a file durably, and gives its digest. */
  async write(file: string, content: AsyncIterable<Uint8Array>): Promise<string> {
    const path = this.#prepare(file);
    const temporary = temporaryPath(dirname(path));
    const hash = createHash('sha256');
    async function* hashed(): AsyncGenerator<Uint8Array> {
      for await (const piece of content) {
        hash.update(piece);
        yield piece;
      }
    }
    try {
      await pipeline(hashed, createWriteStream(temporary, { flush: true, mode: 0o600 }));
      renameSync(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
    syncFolder(dirname(path));
    return hash.digest('hex');
  }

  /** `undefined` if the file is missing. */
  async digestOf(file: string): Promise<string | undefined> {
    const hash = createHash('sha256');
    try {
      for await (const piece of createReadStream(join(this.path, file))) hash.update(piece);
    } catch (error) {
      if (isAbsentError(error)) return undefined;
      throw error;
    }
    return hash.digest('hex');
  }

  /** The named backup, by default the newest, once every byte of it has been checked. */
  async verified(wanted?: string): Promise<Catalog> {
    const names = this.names();
    if (names.length === 0)
      throw new Error(`There is no backup in ${this.path}. Give the folder that admin backup wrote.`);
    if (wanted !== undefined && !names.includes(wanted))
      throw new Error(`There is no backup ${wanted}. ${this.path} has: ${names.join(', ')}`);
    const catalog = this.catalog(wanted ?? names[names.length - 1]);
    for (const [file, expected] of Object.entries(catalog.digests)) {
      const digest = await this.digestOf(file);
      if (digest !== expected) throw this.#damaged(file, digest ? 'has changed' : 'is missing');
    }
    return catalog;
  }
}
