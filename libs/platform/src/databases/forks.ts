import { type Access, accessById, fullName, requireRole } from '../access/access.ts';
import { found } from '../errors.ts';
import { insertJob, type JobHandler, type QueuedJob } from '../jobs/jobs.ts';
import type { Platform } from '../platform.ts';
import { insertDatabase, networkOf } from './databases.ts';

export interface ForkInput {
  readonly parentId: number;
}

/** The job belongs to the fork, so that the parent's readers do not learn of a private one. */
export async function requestFork(
  platform: Platform,
  parent: Access,
  to: { owner?: string; name?: string },
): Promise<QueuedJob> {
  const actor = requireRole(parent, 'read', 'fork it');
  const { id, name, visibility, description, defaultBranch } = parent.database;
  const fields = { visibility, description, defaultBranch, parentId: id, networkRootId: networkOf(parent.database) };
  const job = await platform.prisma.$transaction(async (tx) => {
    const fork = await insertDatabase(tx, actor, { ...fields, owner: to.owner, name: to.name ?? name });
    return insertJob(tx, fork, 'fork', `Fork into ${fullName(fork.database)}`, { parentId: id } satisfies ForkInput);
  });
  platform.signals.emit('jobQueued');
  return job;
}

export const runFork: JobHandler<ForkInput> = async ({ prisma, hosted }, access, { parentId }, run) => {
  const { id, owner, name } = access.database;
  // An earlier attempt may have got this far.
  if ((await hosted.snapshot(id)).version === 0) {
    found(await accessById(prisma, access.actor, parentId), 'The database to fork is gone, or now hidden from you.');
    await hosted.fork(parentId, id);
  }
  await run.finish(prisma, { database: { owner: owner.name, name } });
};
