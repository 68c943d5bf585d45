import { BRANCH_PREFIX, TAG_PREFIX } from '@rowhouse/history';
import { accessById } from '../access/access.ts';
import type { Config } from '../config/config.ts';
import { found, PlatformError } from '../errors.ts';
import { recordEvent } from '../events/events.ts';
import type { PrismaClient } from '../generated/client.ts';
import type { Queries } from '../store/prisma.ts';
import type { WorkerPool } from '../workers/pool.ts';
import { tasksIn } from '../workers/task.ts';
import { checkQuota } from './quota.ts';
import type { ClassedChange, MoveOutcome, RefMove } from './ref-change.ts';
import { checkProtection, checkRole } from './ref-rules.ts';
import { type StoredFile, totalSize } from './snapshot.ts';
import { Outdated, type StoreRecords } from './store-records.ts';

const planMove = tasksIn<typeof import('./plan-move.ts')>(import.meta.url, './plan-move')('planMove');

/** Each failed attempt means that another process succeeded, so this many is a flood. */
const MAX_ATTEMPTS = 50;
const EVENT_VERBS = { create: 'created', delete: 'deleted', 'fast-forward': 'updated', rewrite: 'rewritten' };

export interface HostedServices {
  readonly prisma: PrismaClient;
  readonly pool: WorkerPool;
  readonly records: StoreRecords;
  readonly limits: Config['limits'];
  /** For work whose time grows with the data. */
  readonly longTimeoutMs: number;
}

export function busyError(): PlatformError {
  return new PlatformError('SERVICE_UNAVAILABLE', 'The database is changing too often to take this. Try again.');
}

/**
 * The one way in which a hosted database's refs change.
 *
 * 1. The new files are made durable.
 * 2. A worker checks that the refs are where the caller saw them, classes each change, and builds the next root.
 * 3. One transaction swaps the root, checks branch protection and quotas, and makes the records and the caller's own writes.
 * 4. If anything else changed the database meanwhile, steps 2 and 3 are repeated on top of that.
 *
 * `uploads` are the actor's quarantined files that the changes need; they leave quarantine in step 3.
 */
export async function moveRefs(
  services: HostedServices,
  move: RefMove,
  uploads: readonly StoredFile[] = [],
): Promise<MoveOutcome> {
  const { prisma, pool, records } = services;
  const { databaseId, actor, source, changes } = move;
  const staged = await records.store(databaseId, move.files ?? []);
  /** Certainly unlisted, so safe to delete. After a transaction whose outcome is unknown, the sweep decides. */
  let unlisted = staged;

  const attempt = async (): Promise<MoveOutcome | undefined> => {
    const record = await records.read(databaseId);
    const access = found(await accessById(prisma, actor, databaseId), 'The database is gone, or now hidden from you.');
    checkRole(access, source, changes);
    const stillUploads = await stillInQuarantine(prisma, move, uploads);
    const added = [...staged, ...stillUploads];
    const isStale = record.generation !== move.base.generation || stillUploads.length < uploads.length;
    const snapshot = await records.snapshotOf(record, added);
    const input = { snapshot, changes, expect: move.expect ?? [], recheck: isStale ? added.length : 0 };
    const plan = await pool.run(planMove, input, { timeoutMs: services.longTimeoutMs });
    if ('movedRef' in plan) return { moved: false, ref: plan.movedRef };

    const rootFiles = await records.store(databaseId, plan.files);
    unlisted = [...unlisted, ...rootFiles];
    const files = plan.root === record.root ? record.files : [...snapshot.files, ...rootFiles];
    const before = unlisted;
    const swapped = await records.swap(record, { root: plan.root, files }, async (tx) => {
      checkProtection(access, source, plan.changes, await tx.branchProtection.findMany({ where: { databaseId } }));
      // Deleting a ref adds a little too, but is the way back under a quota.
      if (added.length > 0 && plan.changes.some(({ kind }) => kind !== 'delete'))
        await checkQuota(tx, services.limits, databaseId, totalSize(files));
      if (plan.root !== record.root) await releaseUploads(tx, move, stillUploads);
      await recordChanges(tx, move, plan.changes);
      await move.within?.(tx);
      unlisted = before.filter((file) => !files.includes(file));
    });
    return swapped ? { moved: true, root: plan.root } : undefined;
  };

  try {
    return await records.inTurn(databaseId, async () => {
      for (let attempts = 0; attempts < MAX_ATTEMPTS; attempts++) {
        const outcome = await attempt();
        if (outcome) return outcome;
      }
      throw busyError();
    });
  } finally {
    await records.storage.delete(databaseId, unlisted);
  }
}

function uploadFilter({ databaseId, actor }: RefMove, uploads: readonly StoredFile[]) {
  return { databaseId, userId: actor.id, name: { in: uploads.map(({ name }) => name) } };
}

/** Another push by the same user may have taken some in, or they may have expired. */
async function stillInQuarantine(
  prisma: Queries,
  move: RefMove,
  uploads: readonly StoredFile[],
): Promise<StoredFile[]> {
  if (uploads.length === 0) return [];
  const rows = await prisma.upload.findMany({ where: uploadFilter(move, uploads), select: { name: true } });
  return uploads.filter((upload) => rows.some(({ name }) => name === upload.name));
}

async function releaseUploads(tx: Queries, move: RefMove, uploads: readonly StoredFile[]): Promise<void> {
  if (uploads.length === 0) return;
  const { count } = await tx.upload.deleteMany({ where: uploadFilter(move, uploads) });
  if (count !== uploads.length) throw new Outdated();
}

async function recordChanges(tx: Queries, move: RefMove, changes: readonly ClassedChange[]): Promise<void> {
  if (changes.length === 0) return;
  const { databaseId, source } = move;
  const actorId = move.actor.id;
  const createdAt = new Date();
  await tx.refUpdate.createMany({
    data: changes.map((change) => ({ ...change, databaseId, actorId, source, createdAt })),
  });
  let isVisible = false;
  for (const { ref, kind, before, after } of changes) {
    const [subject, prefix] = ref.startsWith(TAG_PREFIX) ? ['tag', TAG_PREFIX] : ['branch', BRANCH_PREFIX];
    if (!ref.startsWith(prefix)) continue;
    const details = { name: ref.slice(prefix.length), before, after, source };
    await recordEvent(tx, { kind: `${subject}.${EVENT_VERBS[kind]}`, actorId, databaseId, details });
    isVisible = true;
  }
  if (isVisible) await tx.database.updateMany({ where: { id: databaseId }, data: { updatedAt: createdAt } });
}
