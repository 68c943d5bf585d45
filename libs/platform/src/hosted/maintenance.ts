import { readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type Address, isAddress } from '@rowhouse/chunks';
import { tasksIn } from '../workers/task.ts';
import { unlessAbsent } from './disk-storage.ts';
import type { FileId } from './file-storage.ts';
import { busyError, type HostedServices } from './move-refs.ts';
import { storedFileOf } from './quarantine.ts';
import { type StoredFile, totalSize } from './snapshot.ts';
import type { StoreRecord } from './store-records.ts';

const task = tasksIn<typeof import('./rewrite-files.ts')>(import.meta.url, './rewrite-files');

const HOUR = 3_600_000;
/** How long a replaced file stays readable. Download links last less than this. */
const RETIREMENT_MS = HOUR;
/** How long an unfinished push is kept, and a file that nothing lists: its row may be about to be written. */
const ABANDONMENT_MS = 24 * HOUR;
const NAMES_AT_ONCE = 500;
const MAX_CATCH_UPS = 20;
/** Every lookup may ask every file, and a clone fetches each. */
const MAX_SMALL_FILES = 16;
/** Merging larger files than this would cost much and save little. */
const LARGE_FILE_BYTES = 256 * 2 ** 20;

/**
 * The files to merge into one, if there are too many. The smaller half always goes. A larger file joins only when it is
 * at most twice the size of the merge so far, so that a chunk is copied a logarithmic number of times.
 */
export function filesToCompact(files: readonly StoredFile[]): StoredFile[] {
  const small = files.filter(({ size }) => size < LARGE_FILE_BYTES).sort((a, b) => a.size - b.size);
  if (small.length <= MAX_SMALL_FILES) return [];
  let count = small.length - MAX_SMALL_FILES / 2;
  while (count < small.length && small[count].size <= 2 * totalSize(small.slice(0, count))) count++;
  return small.slice(0, count);
}

/** Merges small files. Every chunk stays, so pushes and queries under way are unaffected. */
export async function compact({ pool, records, longTimeoutMs }: HostedServices, databaseId: number): Promise<void> {
  const first = await records.read(databaseId);
  const chosen = filesToCompact(first.files);
  if (chosen.length === 0) return;
  const names = new Set(chosen.map(({ name }) => name));
  const snapshot = await records.snapshotOf({ ...first, files: first.files.filter(({ name }) => names.has(name)) });
  const written = await pool.run(task('mergeFiles'), snapshot, { slow: true, timeoutMs: longTimeoutMs });
  const merged = await records.store(databaseId, written);
  await records.inTurn(databaseId, async () => {
    for (;;) {
      const record = await records.read(databaseId);
      const others = record.files.filter(({ name }) => !names.has(name));
      // Someone else has compacted or collected them.
      if (others.length + chosen.length !== record.files.length) return records.storage.delete(databaseId, merged);
      if (await records.swap(record, { files: [...others, ...merged] })) return;
    }
  });
}

export interface GarbageReport {
  readonly bytesBefore: number;
  readonly bytesAfter: number;
}

/**
 * Rewrites a database as only what its refs reach, now or in the last `graceMs`. Writes go on meanwhile: what they
 * add is copied afterwards, and a write that began before is checked again against what is left.
 *
 * Among forks, a file without garbage is kept, since a rewrite would give each fork a copy of its own.
 */
export async function collectGarbage(
  services: HostedServices,
  databaseId: number,
  graceMs: number,
  mayKeepFiles = true,
): Promise<GarbageReport> {
  const { prisma, pool, records, longTimeoutMs } = services;
  const since = new Date(Date.now() - graceMs);
  const kept: StoredFile[] = [];
  let intact: StoredFile[] = [];
  const copy = async (record: StoreRecord, keepsFiles = false): Promise<void> => {
    const where = { databaseId, createdAt: { gt: since } };
    const updates = graceMs === 0 ? [] : await prisma.refUpdate.findMany({ where, select: { before: true } });
    const formerTargets = updates.map(({ before }) => before ?? '').filter(isAddress) as Address[];
    const input = {
      from: await records.snapshotOf(record),
      into: await records.snapshotOf({ ...record, files: kept }),
      formerTargets,
    };
    const options = { slow: true, timeoutMs: longTimeoutMs };
    const partial = keepsFiles ? await pool.run(task('copyAroundIntact'), input, options) : undefined;
    const written = partial?.written ?? (await pool.run(task('copyReachable'), input, options));
    if (partial) intact = partial.intact;
    kept.push(...(partial?.intact ?? []), ...(await records.store(databaseId, written)));
  };

  let copied = await records.read(databaseId);
  if (copied.version === 0) return { bytesBefore: 0, bytesAfter: 0 };
  const kin = { OR: [{ id: databaseId, networkRootId: { not: null } }, { networkRootId: databaseId }] };
  await copy(copied, mayKeepFiles && (await prisma.database.count({ where: kin })) > 0);
  const report = await records.inTurn(databaseId, async () => {
    for (let round = 0; round < MAX_CATCH_UPS; round++) {
      const record = await records.read(databaseId);
      // A compaction has replaced one meanwhile, and a retired file is never listed again.
      if (intact.some((file) => !record.files.some(({ name }) => name === file.name))) return undefined;
      if (record.root !== copied.root) await copy(record);
      copied = record;
      const change = { files: kept, generation: record.generation + 1 };
      if (await records.swap(record, change))
        return { bytesBefore: totalSize(record.files), bytesAfter: totalSize(kept) };
    }
    throw busyError();
  });
  if (!report) {
    await records.storage.delete(
      databaseId,
      kept.filter((file) => !intact.includes(file)),
    );
    return collectGarbage(services, databaseId, graceMs, false);
  }
  await sweep(services, databaseId, graceMs);
  return report;
}

/** Deletes retired files, abandoned uploads and strays, once they are old enough. `graceMs` shortens the wait. */
export async function sweep(services: HostedServices, databaseId: number, graceMs = Infinity): Promise<void> {
  const { prisma, records } = services;
  const now = Date.now();
  // A file is stored, then given an upload row, then listed, then retired. Reading in that order cannot miss one.
  const stored = await records.storage.list(databaseId);
  const uploads = await prisma.upload.findMany({ where: { databaseId } });
  const record = await records.read(databaseId);
  const retired = (await prisma.retiredFile.findMany({ where: { databaseId } })).map((row) => ({
    ...row,
    name: row.name as Address,
  }));
  const known = new Set([...uploads, ...record.files, ...retired].map(({ name }) => name));
  const doomed: FileId[] = stored.filter((file) => !known.has(file.name) && now - file.storedAt > ABANDONMENT_MS);

  for (const upload of uploads) {
    if (now - upload.createdAt.getTime() < Math.min(graceMs, ABANDONMENT_MS)) continue;
    // A push that accepts the file deletes the same row, so only one of the two can succeed.
    const { count } = await prisma.upload.deleteMany({ where: { databaseId, name: upload.name } });
    if (count === 1) doomed.push(storedFileOf(upload));
  }

  const due = retired.filter(({ retiredAt }) => now - retiredAt.getTime() >= Math.min(graceMs, RETIREMENT_MS));
  await records.mirror(record);
  await records.storage.delete(databaseId, [...doomed, ...due]);
  for (let at = 0; at < due.length; at += NAMES_AT_ONCE) {
    const name = { in: due.slice(at, at + NAMES_AT_ONCE).map((file) => file.name) };
    await prisma.retiredFile.deleteMany({ where: { databaseId, name } });
  }
}

/** Deletes what stopped workers and broken uploads left in the scratch folder. */
export async function sweepScratch(folder: string): Promise<void> {
  for (const name of await readdir(folder)) {
    const facts = await unlessAbsent(stat(join(folder, name)));
    if (facts && Date.now() - facts.mtimeMs > ABANDONMENT_MS) await rm(join(folder, name), { force: true });
  }
}
