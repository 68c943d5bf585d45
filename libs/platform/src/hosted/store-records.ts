import { rm } from 'node:fs/promises';
import { type Address, addressOf, makeFolder, type WrittenFile, ZERO_ADDRESS } from '@rowhouse/chunks';
import type { Logger } from 'pino';
import type { Prisma, PrismaClient } from '../generated/client.ts';
import type { Queries } from '../store/prisma.ts';
import type { FileStorage } from './file-storage.ts';
import { newFileName, type Snapshot, type StoredFile, totalSize } from './snapshot.ts';

/** A database's one row. Version 0 stands for a row that has not been made yet. */
export type StoreRecord = Pick<Snapshot, 'databaseId' | 'root' | 'version' | 'generation' | 'files'>;

export type RecordChange = Partial<Pick<StoreRecord, 'root' | 'generation' | 'files'>>;

/** Rolls a transaction back, when what it was planned on has changed. */
export class Outdated extends Error {}

const asJson = (value: readonly object[]): Prisma.InputJsonValue => value as Prisma.InputJsonValue;

/** Keeps each database's row, its files and its mirrored manifest in step. */
export class StoreRecords {
  readonly storage: FileStorage;
  readonly scratchFolder: string;
  readonly #prisma: PrismaClient;
  readonly #log: Logger;
  readonly #queues = new Map<number, Promise<unknown>>();

  /** Files move from `scratchFolder` to storage, so on disk the two share a file system. */
  constructor(prisma: PrismaClient, storage: FileStorage, scratchFolder: string, log: Logger) {
    makeFolder(scratchFolder);
    this.#prisma = prisma;
    this.storage = storage;
    this.scratchFolder = scratchFolder;
    this.#log = log;
  }

  async read(databaseId: number): Promise<StoreRecord> {
    const row = await this.#prisma.store.findFirst({ where: { databaseId } });
    return {
      databaseId,
      root: (row?.root ?? ZERO_ADDRESS) as Address,
      version: row?.version ?? 0,
      generation: row?.generation ?? 0,
      files: (row?.files ?? []) as unknown as StoredFile[],
    };
  }

  /** `more` are stored files that the record does not list. */
  async snapshotOf(record: StoreRecord, more: readonly StoredFile[] = []): Promise<Snapshot> {
    const { databaseId, root, version, generation } = record;
    const files = [...record.files, ...more];
    const folder = await this.storage.localFolder(databaseId, files);
    return { databaseId, root, version, generation, files, folder, scratchFolder: this.scratchFolder };
  }

  /** Makes written files durable, under new names. They count for nothing until a row lists them. */
  async store(databaseId: number, written: readonly Omit<WrittenFile, 'name'>[]): Promise<StoredFile[]> {
    try {
      const stored: StoredFile[] = [];
      for (const { path, isArchive, chunkCount, size } of written) {
        const file = { name: newFileName(), isArchive, chunkCount, size };
        await this.storage.put(databaseId, file, path);
        stored.push(file);
      }
      return stored;
    } catch (error) {
      await Promise.all(written.map(({ path }) => rm(path, { force: true })));
      throw error;
    }
  }

  /**
   * Changes the row, with `within`'s writes, unless it has changed since `record` was read. Says whether it did.
   * Files that it no longer lists are retired.
   */
  async swap(record: StoreRecord, change: RecordChange, within?: (tx: Queries) => Promise<void>): Promise<boolean> {
    const next = { ...record, ...change, version: record.version + 1 };
    const { databaseId, root, version, generation } = next;
    const files = { files: asJson(next.files), sizeBytes: totalSize(next.files) };
    const data = { root, version, generation, ...files, updatedAt: new Date() };
    const listed = new Set(next.files.map(({ name }) => name));
    const retired = record.files
      .filter(({ name }) => !listed.has(name))
      .map(({ name, isArchive }) => ({ databaseId, name, isArchive, retiredAt: data.updatedAt }));
    try {
      await this.#prisma.$transaction(async (tx) => {
        const { count } = await (record.version === 0
          ? tx.store.createMany({ data: { databaseId, ...data }, skipDuplicates: true })
          : tx.store.updateMany({ where: { databaseId, version: record.version }, data }));
        if (count === 0) throw new Outdated();
        if (retired.length > 0) await tx.retiredFile.createMany({ data: retired });
        await within?.(tx);
      });
    } catch (error) {
      if (error instanceof Outdated) return false;
      throw error;
    }
    // The change has happened, so failing to mirror it is no reason to report a failure. Maintenance mirrors again.
    await this.mirror(next).catch((err) => this.#log.error({ err, databaseId }, 'Could not mirror the manifest'));
    return true;
  }

  /** Another process may have mirrored a later version just before, so this looks again after writing. */
  async mirror(first: StoreRecord): Promise<void> {
    for (let record = first, written = 0; record.version > written; record = await this.read(record.databaseId)) {
      const generation = record.generation === 0 ? ZERO_ADDRESS : addressOf(Buffer.from(String(record.generation)));
      await this.storage.mirror(record.databaseId, { root: record.root, generation, files: record.files });
      written = record.version;
    }
  }

  /** Runs one database's changes in turn. `swap` keeps them right; this spares them from undoing each other's work. */
  async inTurn<T>(databaseId: number, work: () => Promise<T>): Promise<T> {
    const turn = (this.#queues.get(databaseId) ?? Promise.resolve()).then(work, work);
    this.#queues.set(databaseId, turn);
    try {
      return await turn;
    } finally {
      if (this.#queues.get(databaseId) === turn) this.#queues.delete(databaseId);
    }
  }
}
