import { type Access, requireRole } from '../access/access.ts';
import { type Actor, actorOf } from '../accounts/actor.ts';
import { seal } from '../accounts/sealing.ts';
import { insertDatabase, type NewDatabase } from '../databases/databases.ts';
import { found } from '../errors.ts';
import { recordOn } from '../events/events.ts';
import type { Mirror } from '../generated/client.ts';
import { insertJob, type QueuedJob } from '../jobs/jobs.ts';
import type { Platform } from '../platform.ts';
import { changed, type Queries } from '../store/prisma.ts';
import type { MirrorCredentials } from './source.ts';

export interface MirrorSettings {
  readonly url: string;
  /** When absent, the saved ones stay, unless the URL is of another origin, which must not be handed them. */
  readonly credentials?: MirrorCredentials | null;
  /** Null for no schedule. */
  readonly intervalMinutes: number | null;
}

export const NO_MIRROR = 'This database is not a mirror. Give it a remote in its settings.';

const dueAfter = (minutes: number | null, now: number): Date | null =>
  minutes === null ? null : new Date(now + minutes * 60_000);

/** The description leaves the URL out, since every reader of the database sees its jobs. */
const insertUpdate = (tx: Queries, access: Access): Promise<QueuedJob> =>
  insertJob(tx, access, 'mirror', 'Update from the mirrored remote', {});

export function findMirror(prisma: Queries, { database }: Access): Promise<Mirror | null> {
  return prisma.mirror.findFirst({ where: { databaseId: database.id } });
}

/** Saves the settings for the database that `target` gives or makes, and queues an update: all, or nothing. */
async function save(
  { prisma, config, signals }: Platform,
  { url: given, credentials, intervalMinutes }: MirrorSettings,
  target: (tx: Queries) => Promise<Access>,
): Promise<Access> {
  // The remote client is large, and most servers never need it.
  const { checkRemoteUrl, credentialsFrom } = await import('./source.ts');
  const url = checkRemoteUrl(given, config.outboundAllow);
  const { origin, host } = new URL(url);
  if (credentials) credentialsFrom(credentials);
  const saved = await prisma.$transaction(async (tx) => {
    const access = await target(tx);
    const userId = requireRole(access, 'admin', 'make it a mirror').id;
    const before = await findMirror(tx, access);
    const kept = credentials === undefined && before && new URL(before.url).origin === origin;
    const update = {
      userId,
      url,
      credentials: kept ? before.credentials : credentials ? seal(config, JSON.stringify(credentials)) : null,
      intervalMinutes,
      dueAt: dueAfter(intervalMinutes, Date.now()),
      // What came from another remote is not this one's to rewrite or delete.
      refs: before?.url === url ? undefined : '{}',
      jobUuid: (await insertUpdate(tx, access)).uuid,
    };
    const key = { databaseId: access.database.id };
    await tx.mirror.upsert({ where: key, create: { ...key, ...update, refs: '{}' }, update });
    await recordOn(tx, access, 'mirror.set', { host });
    return access;
  });
  signals.emit('jobQueued');
  return saved;
}

export function createMirror(
  platform: Platform,
  actor: Actor,
  database: NewDatabase,
  settings: MirrorSettings,
): Promise<Access> {
  return save(platform, settings, (tx) => insertDatabase(tx, actor, database));
}

export async function saveMirror(platform: Platform, access: Access, settings: MirrorSettings): Promise<void> {
  await save(platform, settings, async () => access);
}

/** The data stays. */
export function deleteMirror({ prisma }: Platform, access: Access): Promise<void> {
  requireRole(access, 'admin', 'stop mirroring');
  return prisma.$transaction(async (tx) => {
    changed(await tx.mirror.deleteMany({ where: { databaseId: access.database.id } }), NO_MIRROR);
    await recordOn(tx, access, 'mirror.removed');
  });
}

/** Gives the update that is waiting or running, if there is one. */
async function queueUpdate(tx: Queries, access: Access): Promise<QueuedJob> {
  const { database } = access;
  const { jobUuid: uuid } = found(await findMirror(tx, access), NO_MIRROR);
  if (await tx.job.count({ where: { uuid, status: { in: ['queued', 'running'] } } })) return { uuid, database };
  const job = await insertUpdate(tx, access);
  await tx.mirror.updateMany({ where: { databaseId: database.id }, data: { jobUuid: job.uuid } });
  return job;
}

export async function requestMirrorUpdate({ prisma, signals }: Platform, access: Access): Promise<QueuedJob> {
  requireRole(access, 'write', 'update its mirror');
  const job = await prisma.$transaction((tx) => queueUpdate(tx, access));
  signals.emit('jobQueued');
  return job;
}

/** Every runner calls this. Whichever moves a mirror's `dueAt` queues its update. */
export async function queueDueMirrors({ prisma, config, signals }: Platform, now: number = Date.now()): Promise<void> {
  const due = await prisma.mirror.findMany({
    where: { dueAt: { lte: new Date(now) } },
    omit: { refs: true },
    include: { database: { include: { owner: true } } },
  });
  for (const { databaseId, userId, dueAt, intervalMinutes, database } of due) {
    await prisma.$transaction(async (tx) => {
      const data = { dueAt: dueAfter(intervalMinutes, now) };
      if ((await tx.mirror.updateMany({ where: { databaseId, dueAt }, data })).count === 0) return;
      const user = await tx.account.findFirst({ where: { id: userId, suspended: false } });
      // The job finds the user's role for itself, and fails where everyone can see it if they have lost that.
      if (user) await queueUpdate(tx, { actor: actorOf(user, config), database, role: 'read' });
    });
    signals.emit('jobQueued');
  }
}
