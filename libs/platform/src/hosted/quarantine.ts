import { rm } from 'node:fs/promises';
import type { Address } from '@rowhouse/chunks';
import { type Access, fullName, requireRole } from '../access/access.ts';
import { atLeast } from '../access/roles.ts';
import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';
import type { Upload } from '../generated/client.ts';
import { tasksIn } from '../workers/task.ts';
import { busyError, type HostedServices } from './move-refs.ts';
import { checkQuota, megabytes } from './quota.ts';
import { type Snapshot, type StoredFile, totalSize } from './snapshot.ts';
import type { StoreRecord } from './store-records.ts';

const task = tasksIn<typeof import('./verify-uploads.ts')>(import.meta.url, './verify-uploads');

const MAX_FILES_PER_USER = 500;

/** A file as the client describes it. */
export interface ClientFile {
  readonly clientName: Address;
  readonly chunkCount: number;
}

export interface Arrival extends ClientFile {
  readonly databaseId: number;
  readonly userId: number;
  readonly isArchive: boolean;
  /** In the scratch folder. It is stored or deleted, whatever the outcome. */
  readonly path: string;
}

/** A verified file that no root uses yet. */
export interface QuarantinedFile extends StoredFile {
  readonly clientName: Address;
  /** The other quarantined files that its chunks refer to. */
  readonly needs: readonly Address[];
}

/** A database as one pusher sees it. The snapshot's files end with the quarantined ones. */
export interface PusherView {
  readonly snapshot: Snapshot;
  readonly quarantined: readonly QuarantinedFile[];
}

export function storedFileOf(row: Upload): StoredFile {
  return { name: row.name as Address, isArchive: row.archive, chunkCount: row.chunkCount, size: Number(row.sizeBytes) };
}

function quarantinedFileOf(row: Upload, needs = row.needs as Address[]): QuarantinedFile {
  return { ...storedFileOf(row), clientName: row.clientName as Address, needs };
}

/**
 * Holds the files of pushes under way. A file is first received, then registered, which verifies it and shows it to the
 * user who sent it, and at last accepted by `moveRefs`, which shows it to everyone. The protocol gives a push no id, so
 * files are kept by database and user.
 */
export class Quarantine {
  readonly #services: HostedServices;
  readonly #limits: Config['limits'];

  constructor(services: HostedServices, limits: Config['limits']) {
    this.#services = services;
    this.#limits = limits;
  }

  /** Throws unless the user may send files of these sizes. */
  async admit(access: Access, sizes: readonly number[]): Promise<void> {
    const userId = requireRole(access, 'write', 'push').id;
    const { uploadBytes } = this.#limits;
    if (sizes.some((size) => size > uploadBytes)) {
      const message = `A file of this push is over the limit of ${megabytes(uploadBytes)}. An administrator can raise ROWHOUSE_UPLOAD_MB.`;
      throw new PlatformError('UNPROCESSABLE', message);
    }
    const databaseId = access.database.id;
    const held = (await this.#rows(databaseId, userId)).map(storedFileOf);
    if (held.length + sizes.length > MAX_FILES_PER_USER) {
      const message = `You have ${held.length} files from unfinished pushes to ${fullName(access.database)}. They expire in a day, or an administrator can collect garbage now.`;
      throw new PlatformError('UNPROCESSABLE', message);
    }
    const { files } = await this.#services.records.read(databaseId);
    const bytes = sizes.reduce((sum, size) => sum + size, totalSize([...files, ...held]));
    await checkQuota(this.#services.prisma, this.#limits, databaseId, bytes);
  }

  /** Checks the file's index and keeps it. A repeat succeeds, but never displaces a copy that has been verified. */
  async receive(arrival: Arrival): Promise<void> {
    const { prisma, pool, records } = this.#services;
    const { databaseId, userId, clientName, path, isArchive } = arrival;
    const key = { databaseId, userId, clientName };
    try {
      const { chunkCount, size } = await pool.run(task('inspectUpload'), arrival);
      const [file] = await records.store(databaseId, [{ path, isArchive, chunkCount, size }]);
      const data = {
        name: file.name,
        archive: isArchive,
        chunkCount,
        sizeBytes: size,
        needs: [],
        createdAt: new Date(),
      };
      const spare = await prisma.$transaction(async (tx) => {
        if ((await tx.upload.createMany({ data: { ...key, ...data }, skipDuplicates: true })).count === 1) return [];
        const earlier = await tx.upload.findFirstOrThrow({ where: key });
        const unverified = { ...key, name: earlier.name, checkedGeneration: null };
        if ((await tx.upload.updateMany({ where: unverified, data })).count === 1) return [storedFileOf(earlier)];
        await tx.upload.updateMany({ where: key, data: { createdAt: data.createdAt } });
        return [file];
      });
      await records.storage.delete(databaseId, spare);
    } finally {
      await rm(path, { force: true });
    }
  }

  /** What everyone may read, and the reader's own registered files. */
  async view(access: Access): Promise<PusherView> {
    const mayPush = access.actor !== null && atLeast(access.role, 'write');
    return mayPush
      ? this.register(access, [])
      : this.#viewOf(await this.#services.records.read(access.database.id), []);
  }

  /**
   * Verifies received files as one batch, and shows them to their sender; or refuses them all. With `lenient`, a file
   * that is not in quarantine is passed over, since a repeated request names files that the first has taken in.
   */
  async register(access: Access, files: readonly ClientFile[], lenient = false): Promise<PusherView> {
    const databaseId = access.database.id;
    // A file moves from its row to the record in one step, so reading in this order finds it in at least one.
    const rows = await this.#rows(databaseId, requireRole(access, 'write', 'push').id);
    const record = await this.#services.records.read(databaseId);
    const listed = new Set(record.files.map(({ name }) => name as string));
    const waiting = rows.filter(({ name }) => !listed.has(name));

    const named = [...new Set(files.flatMap((file) => findRow(rows, file, lenient)))];
    const batch = named.filter((row) => row.checkedGeneration === null);
    const registered = await this.#revalidate(
      record,
      waiting.filter((row) => row.checkedGeneration !== null),
    );
    if (batch.length === 0) return this.#viewOf(record, registered);

    const verdicts = await this.#verify(record, registered, batch);
    const fault = verdicts.find((verdict) => verdict.fault)?.fault;
    if (fault) throw new PlatformError('VALIDATION_FAILED', fault);
    const verified = batch.map((row, i) => quarantinedFileOf(row, verdicts[i].needs));
    if (!(await this.#markVerified(record, batch, verified))) throw busyError();
    return this.#viewOf(record, [...registered, ...verified]);
  }

  /** Forgets files of a push that was refused, or of which the rest has been accepted. */
  async discard(access: Access, files: readonly ClientFile[]): Promise<void> {
    const { prisma } = this.#services;
    const clientName = { in: files.map((file) => file.clientName) };
    // The files are left to the sweep: another push of this user's may be reading them, or about to list them.
    await prisma.upload.deleteMany({ where: { databaseId: access.database.id, userId: access.actor?.id, clientName } });
  }

  #rows(databaseId: number, userId: number): Promise<Upload[]> {
    return this.#services.prisma.upload.findMany({ where: { databaseId, userId } });
  }

  async #viewOf(record: StoreRecord, quarantined: readonly QuarantinedFile[]): Promise<PusherView> {
    return { snapshot: await this.#services.records.snapshotOf(record, quarantined), quarantined };
  }

  /** What registered files rested on may have been collected, or have expired. Those that lost it are forgotten. */
  async #revalidate(record: StoreRecord, rows: readonly Upload[]): Promise<QuarantinedFile[]> {
    const known = new Set([...record.files, ...rows].map(({ name }) => name));
    const isSound = (row: Upload): boolean =>
      row.checkedGeneration === record.generation && (row.needs as string[]).every((name) => known.has(name));
    const sound = rows.filter(isSound).map((row) => quarantinedFileOf(row));
    const doubtful = rows.filter((row) => !isSound(row));
    if (doubtful.length === 0) return sound;

    const verdicts = await this.#verify(record, sound, doubtful);
    const broken = doubtful.filter((_, i) => verdicts[i].fault);
    if (broken.length > 0) {
      const where = { databaseId: record.databaseId, name: { in: broken.map(({ name }) => name) } };
      await this.#services.prisma.upload.deleteMany({ where });
      return this.#revalidate(
        record,
        rows.filter((row) => !broken.includes(row)),
      );
    }
    const verified = doubtful.map((row, i) => quarantinedFileOf(row, verdicts[i].needs));
    await this.#markVerified(record, doubtful, verified);
    return [...sound, ...verified];
  }

  async #verify(record: StoreRecord, trusted: readonly QuarantinedFile[], rows: readonly Upload[]) {
    const { pool, records, limits, longTimeoutMs } = this.#services;
    const batch = rows.map((row) => quarantinedFileOf(row));
    const snapshot = await records.snapshotOf(record, [...trusted, ...batch]);
    const input = {
      snapshot,
      accepted: record.files.length,
      labels: batch.map((file) => file.clientName),
      mostExpansion: limits.pushExpansion,
    };
    // A small push should not queue behind someone's import.
    return pool.run(task('verifyUploads'), input, { slow: totalSize(batch) > 4 * 2 ** 20, timeoutMs: longTimeoutMs });
  }

  /** False if one of the rows has been replaced or removed meanwhile. */
  #markVerified(record: StoreRecord, rows: readonly Upload[], files: readonly QuarantinedFile[]): Promise<boolean> {
    return this.#services.prisma.$transaction(async (tx) => {
      let marked = 0;
      for (const [i, { databaseId, userId, clientName, name }] of rows.entries()) {
        const data = { checkedGeneration: record.generation, needs: [...files[i].needs] };
        marked += (await tx.upload.updateMany({ where: { databaseId, userId, clientName, name }, data })).count;
      }
      return marked === rows.length;
    });
  }
}

function findRow(rows: readonly Upload[], { clientName, chunkCount }: ClientFile, lenient: boolean): Upload[] {
  const row = rows.find((candidate) => candidate.clientName === clientName);
  if (!row && lenient) return [];
  if (!row)
    throw new PlatformError('VALIDATION_FAILED', `The file ${clientName} was never uploaded in full. Push again.`);
  if (row.chunkCount === chunkCount) return [row];
  const message = `The file ${clientName} holds ${row.chunkCount} chunks, not ${chunkCount}. Push again.`;
  throw new PlatformError('VALIDATION_FAILED', message);
}
