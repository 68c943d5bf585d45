import { join } from 'node:path';
import type { Logger } from 'pino';
import type { Access } from '../access/access.ts';
import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';
import type { PrismaClient } from '../generated/client.ts';
import type { WorkerPool } from '../workers/pool.ts';
import { DiskStorage } from './disk-storage.ts';
import type { FileStorage } from './file-storage.ts';
import { collectGarbage, compact, type GarbageReport, sweep, sweepScratch } from './maintenance.ts';
import { type HostedServices, moveRefs } from './move-refs.ts';
import { finishPush, type RootSwap } from './push.ts';
import { Quarantine } from './quarantine.ts';
import { checkQuota } from './quota.ts';
import type { MoveOutcome, RefMove } from './ref-change.ts';
import { type Snapshot, type StoredFile, totalSize } from './snapshot.ts';
import { StoreRecords } from './store-records.ts';

const DEFAULT_GRACE_MS = 14 * 24 * 3_600_000;

interface Dependencies {
  readonly config: Config;
  readonly prisma: PrismaClient;
  readonly pool: WorkerPool;
  readonly log: Logger;
  /** The data folder, when absent. */
  readonly storage?: FileStorage;
}

/** The data of hosted databases: immutable table files, and for each database one row that says which of them count. */
export class HostedDatabases {
  readonly storage: FileStorage;
  readonly quarantine: Quarantine;
  readonly scratchFolder: string;
  readonly #services: HostedServices;
  readonly #log: Logger;
  readonly #compactions = new Map<number, Promise<void>>();

  constructor({ config, prisma, pool, log, storage }: Dependencies) {
    this.storage = storage ?? new DiskStorage(join(config.dataDir, 'hosted'));
    this.scratchFolder = join(config.dataDir, 'scratch');
    const records = new StoreRecords(prisma, this.storage, this.scratchFolder, log);
    this.#services = { prisma, pool, records, limits: config.limits, longTimeoutMs: config.jobs.timeoutMs };
    this.quarantine = new Quarantine(this.#services, config.limits);
    this.#log = log;
  }

  /** The caller has checked that the user may read the database. */
  async snapshot(databaseId: number): Promise<Snapshot> {
    const { records } = this.#services;
    return records.snapshotOf(await records.read(databaseId));
  }

  /** `uploads` are the actor's quarantined files that the move needs. */
  async moveRefs(move: RefMove, uploads?: readonly StoredFile[]): Promise<MoveOutcome> {
    const outcome = await moveRefs(this.#services, move, uploads);
    this.#compactSoon(move.databaseId);
    return outcome;
  }

  async finishPush(access: Access, swap: RootSwap): Promise<boolean> {
    const succeeded = await finishPush(this.#services, this.quarantine, access, swap);
    this.#compactSoon(access.database.id);
    return succeeded;
  }

  /** Gives a new, empty database all that another holds, without copying it. */
  async fork(fromDatabaseId: number, toDatabaseId: number): Promise<void> {
    const { records } = this.#services;
    const target = await records.read(toDatabaseId);
    const notEmpty = new PlatformError('CONFLICT', 'The fork already has data. Fork under another name.');
    if (target.version > 0) throw notEmpty;
    const { root, files, version } = await records.read(fromDatabaseId);
    if (version === 0) return;
    await checkQuota(this.#services.prisma, this.#services.limits, toDatabaseId, totalSize(files));
    await this.storage.share(fromDatabaseId, toDatabaseId, files);
    // A file is deleted only once it is unlisted, so one that is still listed was shared in time.
    const listed = new Set((await records.read(fromDatabaseId)).files.map(({ name }) => name));
    if (files.some(({ name }) => !listed.has(name))) return this.fork(fromDatabaseId, toDatabaseId);
    if (!(await records.swap(target, { root, files }))) throw notEmpty;
  }

  /** Deletes the files of a database whose row has been deleted. Its forks keep theirs. */
  async remove(databaseId: number): Promise<void> {
    await this.#compactions.get(databaseId);
    await this.storage.deleteAll(databaseId);
  }

  /** Finishes deletions that a crash or an outage cut short. Only the log says that a folder is ours to empty. */
  async removeDeleted(): Promise<void> {
    const { prisma } = this.#services;
    for (const { details } of await prisma.event.findMany({ where: { kind: 'database.deleted' } })) {
      const { id } = JSON.parse(details) as { id?: number };
      if (id !== undefined && (await prisma.database.count({ where: { id } })) === 0) await this.remove(id);
    }
  }

  /** Upkeep that loses no chunk of any listed file. It is safe at any time, and from several processes. */
  async maintain(databaseId: number): Promise<void> {
    await this.#compactions.get(databaseId);
    await compact(this.#services, databaseId);
    await sweep(this.#services, databaseId);
    await sweepScratch(this.scratchFolder);
  }

  /** What a deleted or rewritten ref reached is spared for `graceMs`. With 0, replaced files also go at once. */
  collectGarbage(
    databaseId: number,
    { graceMs = DEFAULT_GRACE_MS }: { graceMs?: number } = {},
  ): Promise<GarbageReport> {
    return collectGarbage(this.#services, databaseId, graceMs);
  }

  /** Waits for background work, which ends at once if the pool has been closed. */
  async close(): Promise<void> {
    await Promise.all(this.#compactions.values());
  }

  #compactSoon(databaseId: number): void {
    if (this.#compactions.has(databaseId)) return;
    const work = compact(this.#services, databaseId)
      .catch((err) => this.#log.warn({ err, databaseId }, 'Could not compact table files; the next write tries again'))
      .finally(() => this.#compactions.delete(databaseId));
    this.#compactions.set(databaseId, work);
  }
}
