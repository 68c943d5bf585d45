import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { text as textOf } from 'node:stream/consumers';
import { fileNameOf } from '@rowhouse/chunks';
import type { BackupConfig } from '../config/backup-config.ts';
import type { StoredFile } from '../hosted/index.ts';
import { type BackupMedium, openMedium } from './backup-medium.ts';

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
  /** It has no table files or settings, and relies on those that the instance still has. */
  readonly recordsOnly?: boolean;
  /** The instance's secrets and settings, by their path in its folder. */
  readonly settings: Readonly<Record<string, string>>;
  /** The SHA-256 of every other file that this backup needs, by its path. */
  readonly digests: Readonly<Record<string, string>>;
}

/** Table files never change, and forks share them, so each is kept once for all backups and databases. */
export const tableFilePath = (file: StoredFile): string => `files/${fileNameOf(file)}`;

/** Names sort by time. */
export const backupName = (time: Date): string => time.toISOString().replaceAll(':', '-');

/** Pruning deletes nothing that a backup would not have written. */
const OWN_FILE = /^(files\/[0-9a-v]{32}(\.darc)?|records\/\d{4}-[\dT.-]+Z\.jsonl\.gz)(\.partial)?$/;

const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

/** A folder of backups: `catalogs/TIME.json`, `records/TIME.jsonl.gz` and `files/`. */
export class BackupFolder {
  readonly path: string;
  readonly medium: BackupMedium;

  private constructor(path: string, medium: BackupMedium) {
    this.path = path;
    this.medium = medium;
  }

  /** `location` is a path, or an `s3://` URL. */
  static async open(location: string, access: BackupConfig['s3']): Promise<BackupFolder> {
    return new BackupFolder(location, await openMedium(location, access));
  }

  [Symbol.dispose](): void {
    this.medium.close();
  }

  #damaged(file: string, fault: string): Error {
    return new Error(
      `The backup in ${this.path} is damaged: ${file} ${fault}. Use another copy of it, or an earlier backup.`,
    );
  }

  /** Oldest first. */
  async names(): Promise<string[]> {
    return (await this.medium.names('catalogs')).flatMap((file) => /^(\d.*)\.json$/.exec(file)?.[1] ?? []).sort();
  }

  async catalog(name: string): Promise<Catalog> {
    const file = `catalogs/${name}.json`;
    const [digest, text = ''] = (await textOf(this.medium.read(file))).split('\n');
    if (digest !== sha256(text)) throw this.#damaged(file, 'has changed');
    const catalog: Catalog = JSON.parse(text);
    if (catalog.format !== FORMAT)
      throw new Error(`The backup in ${this.path} was made by a newer Rowhouse. Upgrade to use it.`);
    return catalog;
  }

  /** Its first line is the digest of its second. */
  async writeCatalog(name: string, catalog: Omit<Catalog, 'format'>): Promise<void> {
    const text = JSON.stringify({ format: FORMAT, ...catalog });
    await this.medium.put(`catalogs/${name}.json`, Readable.from(Buffer.from(`${sha256(text)}\n${text}\n`)));
  }

  /** Stores a file durably, and gives its digest. */
  async write(file: string, content: () => AsyncIterable<Uint8Array>): Promise<string> {
    const hash = createHash('sha256');
    async function* hashed(): AsyncGenerator<Uint8Array> {
      for await (const piece of content()) {
        hash.update(piece);
        yield piece;
      }
    }
    await this.medium.put(file, Readable.from(hashed()));
    return hash.digest('hex');
  }

  /** `undefined` if the file is missing. */
  async digestOf(file: string): Promise<string | undefined> {
    if ((await this.medium.sizeOf(file)) === undefined) return undefined;
    const hash = createHash('sha256');
    for await (const piece of this.medium.read(file)) hash.update(piece);
    return hash.digest('hex');
  }

  /** On a disk the copy is read again, so that one that has rotted is replaced while the original still exists. */
  async holds(file: string, size: number, digest: string): Promise<boolean> {
    const { medium } = this;
    return medium.checksItself ? (await medium.sizeOf(file)) === size : (await this.digestOf(file)) === digest;
  }

  /** Deletes all but the newest `keep` backups, and every file that those do not need. Gives how many went. */
  async prune(keep: number): Promise<number> {
    const names = await this.names();
    const needed = new Set<string>();
    for (const name of names.slice(-keep)) {
      for (const file of Object.keys((await this.catalog(name)).digests)) needed.add(file);
    }
    // Catalogs go first, so that being cut short leaves spare files, and never a backup that lacks one.
    const old = names.slice(0, -keep);
    await this.medium.delete(old.map((name) => `catalogs/${name}.json`));
    for (const folder of ['records', 'files']) {
      const files = (await this.medium.names(folder)).map((name) => `${folder}/${name}`);
      await this.medium.delete(files.filter((file) => OWN_FILE.test(file) && !needed.has(file)));
    }
    return old.length;
  }

  /** The name of the wanted backup if there is one, and by default of the newest. */
  async choose(wanted?: string): Promise<string> {
    const names = await this.names();
    if (names.length === 0)
      throw new Error(`There is no backup in ${this.path}. Give the folder that admin backup wrote.`);
    if (wanted !== undefined && !names.includes(wanted))
      throw new Error(`There is no backup ${wanted}. ${this.path} has: ${names.join(', ')}`);
    return wanted ?? names[names.length - 1];
  }

  /** The chosen backup, once every byte of it has been checked. */
  async verified(wanted?: string): Promise<Catalog> {
    const catalog = await this.catalog(await this.choose(wanted));
    for (const [file, expected] of Object.entries(catalog.digests)) {
      const digest = await this.digestOf(file);
      if (digest !== expected) throw this.#damaged(file, digest ? 'has changed' : 'is missing');
    }
    return catalog;
  }
}
