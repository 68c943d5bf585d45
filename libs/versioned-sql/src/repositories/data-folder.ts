import { existsSync, mkdtempSync, readdirSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { ChunkCache, LocalStore, makeFolder, moveEntry, replaceFile, syncFolder, ZERO_ADDRESS } from '@rowhouse/chunks';
import { branchRef, initialRefs, type Person } from '@rowhouse/history';
import { SqlError } from '@rowhouse/sql';
import { refusal } from '../errors.ts';
import type { Repositories } from './repositories.ts';
import { Repository } from './repository.ts';
import { DEFAULT_SETTINGS, writeSettings } from './settings.ts';

const DROPPED_FOLDER = '.dolt_dropped_databases';
const MAX_NAME_LENGTH = 64;

export interface DataFolderOptions {
  /** Takes no locks, and sees each database as it was when first used. */
  readonly readOnly?: boolean;
  /** For the chunks of all its databases together. */
  readonly cacheBytes?: number;
}

const storeFolder = (folder: string): string => join(folder, '.dolt', 'noms');
const isRepository = (folder: string): boolean => existsSync(join(storeFolder(folder), 'manifest'));
const subfolders = (folder: string): string[] => (existsSync(folder) ? readdirSync(folder).sort() : []);

/** Builds `folder/.dolt` out of sight and moves it in whole, so that a failure or a crash leaves no half of a database. */
async function buildRepository(folder: string, fill: (repository: Repository) => Promise<void>): Promise<void> {
  const existed = existsSync(folder);
  makeFolder(folder);
  const draft = mkdtempSync(join(folder, '.dolt-draft-'));
  try {
    const repository = new Repository(basename(folder), LocalStore.open(storeFolder(draft), { create: true }), {
      folder: draft,
    });
    try {
      replaceFile(join(draft, '.dolt', 'config.json'), '{}');
      writeSettings(draft, DEFAULT_SETTINGS);
      await fill(repository);
    } finally {
      await repository.close();
    }
    renameSync(join(draft, '.dolt'), join(folder, '.dolt'));
    try {
      syncFolder(folder);
    } catch (error) {
      // Left there, it would hold the name without being served.
      renameSync(join(folder, '.dolt'), join(draft, '.dolt'));
      throw error;
    }
  } finally {
    rmSync(draft, { recursive: true, force: true });
    if (!existed && readdirSync(folder).length === 0) rmdirSync(folder);
  }
}

async function writeFirstCommit(repository: Repository, author: Person, branch: string): Promise<void> {
  const { store } = repository;
  store.commit(initialRefs(store, { author, time: Date.now(), branch }).address, ZERO_ADDRESS);
  repository.publish({ branches: [[branch, repository.latest.branch(branch)]] });
  repository.updateSettings({ head: branchRef(branch) });
  await store.flush();
}

/** What `dolt init` does. */
export async function initRepository(folder: string, author: Person, branch = 'main'): Promise<void> {
  if (isRepository(folder))
    throw refusal(`${folder} is already a repository. Use it as it is, or choose another folder.`);
  await buildRepository(resolve(folder), (repository) => writeFirstCommit(repository, author, branch));
}

/** A folder of ordinary Dolt repositories, which may be one itself. Each is opened, and locked, when first used. */
export class DataFolder implements Repositories {
  readonly path: string;
  readonly #options: DataFolderOptions;
  readonly #cache: ChunkCache;
  /** By name in lower case. */
  readonly #entries = new Map<string, { name: string; folder: string; repository?: Repository }>();
  readonly #building = new Set<string>();

  constructor(path: string, options: DataFolderOptions = {}) {
    this.path = resolve(path);
    this.#options = options;
    this.#cache = new ChunkCache(options.cacheBytes);
    if (!options.readOnly) makeFolder(this.path);
    for (const folder of [...subfolders(this.path).map((name) => join(this.path, name)), this.path]) {
      if (isRepository(folder)) this.#register(folder);
    }
  }

  names(): string[] {
    return [...this.#entries.values()].map(({ name }) => name).sort();
  }

  find(name: string): Repository | undefined {
    const entry = this.#entries.get(name.toLowerCase());
    if (!entry) return undefined;
    const { folder } = entry;
    entry.repository ??= new Repository(
      entry.name,
      LocalStore.open(storeFolder(folder), { readOnly: this.#options.readOnly, cache: this.#cache }),
      {
        folder,
        readOnly: this.#options.readOnly,
      },
    );
    return entry.repository;
  }

  create(name: string, author: Person): Promise<Repository> {
    return this.add(name, (repository) => writeFirstCommit(repository, author, 'main'));
  }

  /** Makes a repository with an empty store for `fill`, as a clone needs. If that fails, nothing is left. */
  async add(name: string, fill: (repository: Repository) => Promise<void>): Promise<Repository> {
    const folder = this.#vacantFolder(name);
    this.#building.add(name.toLowerCase());
    try {
      await buildRepository(folder, fill);
    } finally {
      this.#building.delete(name.toLowerCase());
    }
    this.#register(folder);
    return this.find(name) as Repository;
  }

  /** Sets the repository aside, where `undrop` finds it. */
  async drop(name: string): Promise<void> {
    this.#requireWritable();
    // Opening takes the lock, so a database that another process has open is not moved from under it.
    const repository = this.find(name);
    if (!repository?.folder) return;
    this.#entries.delete(name.toLowerCase());
    try {
      await repository.close();
      const target = join(this.path, DROPPED_FOLDER, repository.name);
      if (existsSync(target)) renameSync(target, `${target}.backup.${Date.now()}`);
      makeFolder(target);
      if (repository.folder === this.path) moveEntry(join(this.path, '.dolt'), join(target, '.dolt'));
      else moveEntry(repository.folder, target);
    } finally {
      // After a failure, as on a full disk, it is served as before.
      if (isRepository(repository.folder)) this.#register(repository.folder);
    }
  }

  droppedNames(): string[] {
    return subfolders(join(this.path, DROPPED_FOLDER));
  }

  undrop(name: string): void {
    const dropped = this.droppedNames();
    const found = dropped.find((candidate) => candidate.toLowerCase() === name.toLowerCase());
    if (!found) {
      const hint =
        dropped.length > 0
          ? `available databases that can be undropped: ${dropped.join(', ')}`
          : 'there are no databases currently available to be undropped';
      throw refusal(`no database named '${name}' found to undrop. ${hint}`);
    }
    const folder = this.#vacantFolder(found);
    moveEntry(join(this.path, DROPPED_FOLDER, found), folder);
    this.#register(folder);
  }

  purgeDropped(): void {
    this.#requireWritable();
    rmSync(join(this.path, DROPPED_FOLDER), { recursive: true, force: true });
  }

  async close(): Promise<void> {
    await Promise.all([...this.#entries.values()].map(({ repository }) => repository?.close()));
  }

  #register(folder: string): void {
    this.#entries.set(basename(folder).toLowerCase(), { name: basename(folder), folder });
  }

  #requireWritable(): void {
    if (this.#options.readOnly) throw refusal(`${this.path} is open for reading only.`);
  }

  #vacantFolder(name: string): string {
    this.#requireWritable();
    // The name becomes a folder's, and a slash or an at sign would start a revision.
    if (name.length > MAX_NAME_LENGTH || /^$|^\.|\s$|[/\\@\p{Cc}]/u.test(name)) {
      throw new SqlError(1102, `Incorrect database name '${name}'`);
    }
    const folder = join(this.path, name);
    if (
      this.#entries.has(name.toLowerCase()) ||
      this.#building.has(name.toLowerCase()) ||
      existsSync(join(folder, '.dolt'))
    ) {
      throw new SqlError(1007, `Can't create database '${name}'; database exists`);
    }
    return folder;
  }
}
