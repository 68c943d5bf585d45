import { rm } from 'node:fs/promises';
import type { WrittenFile } from '@rowhouse/chunks';
import { type Access, requireRole } from '../access/access.ts';
import { unseal } from '../accounts/sealing.ts';
import { found, PlatformError } from '../errors.ts';
import { filesReachedFrom } from '../hosted/push.ts';
import type { ClientFile } from '../hosted/quarantine.ts';
import { megabytes } from '../hosted/quota.ts';
import { totalSize } from '../hosted/snapshot.ts';
import { withGauge } from '../imports/progress.ts';
import type { JobHandler, JobRun } from '../jobs/jobs.ts';
import type { Platform } from '../platform.ts';
import type { Queries } from '../store/prisma.ts';
import type { Fetched } from '../tasks/mirror.ts';
import { tasksIn } from '../workers/task.ts';
import { untilMoved } from '../writing/retry.ts';
import { findMirror, NO_MIRROR } from './mirrors.ts';

const fetchMirror = tasksIn<typeof import('../tasks/mirror.ts')>(import.meta.url, '../tasks/mirror')('fetchMirror');

const FILE_BYTES = 2 ** 30;
const MOST_REFS_NAMED = 10;

function summarize({ changes, diverged }: Fetched): string {
  const count = changes.length;
  const updated = count > 0 && `Updated ${count} ${count === 1 ? 'branch or tag' : 'branches and tags'}.`;
  if (diverged.length === 0) return updated || 'Already up to date.';
  const names = diverged.slice(0, MOST_REFS_NAMED).map((ref) => ref.replace(/^refs\/\w+\//, ''));
  const rest = diverged.length > names.length ? `, and ${diverged.length - names.length} more` : '';
  return `${updated || ''} Changed both here and on the remote, and so left alone: ${names.join(', ')}${rest}.`.trim();
}

const clientFileOf = ({ name, chunkCount }: WrittenFile): ClientFile => ({ clientName: name, chunkCount });

/** The files go through quarantine, and the refs through `moveRefs`, exactly as if the user had pushed them. */
async function accept(
  { hosted, prisma }: Platform,
  access: Access,
  { files, changes }: Fetched,
  within: (tx: Queries) => Promise<void>,
): Promise<boolean> {
  const actor = requireRole(access, 'write', 'update its mirror');
  if (changes.length === 0) return prisma.$transaction(within).then(() => true);
  const { quarantine } = hosted;
  const databaseId = access.database.id;
  const sent = files.map(clientFileOf);
  try {
    const sizes = files.map(({ size }) => size);
    if (sizes.length > 0) await quarantine.admit(access, sizes);
    for (const file of files)
      await quarantine.receive({ ...file, ...clientFileOf(file), databaseId, userId: actor.id });
    const { snapshot, quarantined } = await quarantine.register(access, sent);
    const homes = quarantined.filter(({ clientName }) => files.some(({ name }) => name === clientName));
    const uploads = filesReachedFrom(
      homes.map(({ name }) => name),
      quarantined,
    );
    return (await hosted.moveRefs({ databaseId, actor, source: 'push', base: snapshot, changes, within }, uploads))
      .moved;
  } finally {
    await Promise.all(files.map(({ path }) => rm(path, { force: true })));
    await quarantine.discard(access, sent);
  }
}

async function update(platform: Platform, access: Access, run: JobRun): Promise<boolean> {
  const { prisma, hosted, pool, config } = platform;
  const { databaseBytes, ownerBytes = databaseBytes, uploadBytes } = config.limits;
  const { databaseId, url, credentials, refs } = found(await findMirror(prisma, access), NO_MIRROR);
  const snapshot = await hosted.snapshot(databaseId);
  const input = {
    snapshot,
    url,
    credentials: credentials
      ? JSON.parse(unseal(config, credentials, "Save the mirror's credentials again."))
      : undefined,
    outboundAllow: config.outboundAllow,
    taken: JSON.parse(refs),
    defaultBranch: access.database.defaultBranch,
    // Half leaves room for the last chunk and the index.
    fileBytes: Math.min(FILE_BYTES, uploadBytes / 2),
    roomBytes: Math.min(databaseBytes, ownerBytes) - totalSize(snapshot.files),
  };
  const options = { slow: true, timeoutMs: config.jobs.timeoutMs, signal: run.signal };
  const fetched = await withGauge(
    run,
    (gauge) => pool.run(fetchMirror, { ...input, gauge }, options),
    ([bytes]) => ({ stage: bytes ? `Downloaded ${megabytes(bytes)}` : 'Asking the remote', rows: 0, fraction: null }),
  );
  run.report({ stage: 'Verifying', rows: 0, fraction: null });
  return accept(platform, access, fetched, async (tx) => {
    const data = { refs: JSON.stringify(fetched.taken) };
    if ((await tx.mirror.updateMany({ where: { databaseId, url }, data })).count === 0)
      throw new PlatformError('CONFLICT', 'The mirror was changed or removed meanwhile, so nothing was taken.');
    await run.finish(tx, { message: summarize(fetched) });
  });
}

export const runMirror: JobHandler<object> = async (platform, access, _input, run) => {
  requireRole(access, 'write', 'update its mirror');
  await untilMoved(async () => (await update(platform, access, run)) || undefined);
};
