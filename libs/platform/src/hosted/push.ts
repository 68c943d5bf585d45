import type { Address } from '@rowhouse/chunks';
import { WORKING_SET_PREFIX } from '@rowhouse/history';
import { type Access, requireRole } from '../access/access.ts';
import { PlatformError } from '../errors.ts';
import { tasksIn } from '../workers/task.ts';
import { type HostedServices, moveRefs } from './move-refs.ts';
import type { ClientFile, Quarantine, QuarantinedFile } from './quarantine.ts';
import type { RefChange, RefMove } from './ref-change.ts';
import type { StoredFile } from './snapshot.ts';

const readPush = tasksIn<typeof import('./verify-uploads.ts')>(import.meta.url, './verify-uploads')('readPush');

/** `dolt` gives up repeating a request within seconds. */
const REPEAT_WINDOW_MS = 120_000;

/** The last call of a push, which names no ref: only the root that the client saw, and the one that it wants. */
export interface RootSwap {
  readonly last: Address;
  readonly current: Address;
  readonly files: readonly ClientFile[];
}

/**
 * Makes the changes to refs that lie between the two roots. False means that one of those refs has moved since `last`,
 * and the client should look again. Changes to other refs do not stand in the way, and are kept.
 */
export async function finishPush(
  services: HostedServices,
  quarantine: Quarantine,
  access: Access,
  { last, current, files }: RootSwap,
): Promise<boolean> {
  const actor = requireRole(access, 'write', 'push');
  const { snapshot, quarantined } = await quarantine.register(access, files, true);
  if (last === current) return true;
  const push = await services.pool.run(readPush, { snapshot, last, current });
  if (push === undefined) return false;

  const move: RefMove = {
    databaseId: snapshot.databaseId,
    actor,
    source: 'push',
    base: snapshot,
    changes: push.changes,
  };
  let isMoved: boolean;
  try {
    isMoved = (await moveRefs(services, move, filesReachedFrom([push.home], quarantined))).moved;
  } catch (error) {
    // The commits stay, since a push that is tried again finds them here and does not send them again. The root is sent
    // every time.
    if (error instanceof PlatformError && error.code !== 'SERVICE_UNAVAILABLE') await quarantine.discard(access, files);
    throw error;
  }
  await quarantine.discard(access, files);
  return isMoved || wasJustMade(services, move);
}

/** Clones copy whole files, so what an abandoned or refused push left behind must not be taken in with this one. */
export function filesReachedFrom(homes: readonly Address[], quarantined: readonly QuarantinedFile[]): StoredFile[] {
  const names = new Set(homes);
  const reached: StoredFile[] = [];
  for (const wanted of names) {
    const file = quarantined.find(({ name }) => name === wanted);
    if (!file) continue;
    const { name, isArchive, chunkCount, size } = file;
    reached.push({ name, isArchive, chunkCount, size });
    for (const need of file.needs) names.add(need);
  }
  return reached;
}

/** A client that missed the answer asks again, and would report a push that succeeded as a lost race. */
async function wasJustMade({ prisma }: HostedServices, { databaseId, actor, changes }: RefMove): Promise<boolean> {
  const recent = await prisma.refUpdate.findMany({
    where: {
      databaseId,
      actorId: actor.id,
      source: 'push',
      createdAt: { gt: new Date(Date.now() - REPEAT_WINDOW_MS) },
    },
  });
  const keyOf = ({ ref, before, after }: Record<keyof RefChange, string | null>): string => `${before} ${after} ${ref}`;
  const made = new Set(recent.map(keyOf));
  const lasting = changes.filter(({ ref }) => !ref.startsWith(WORKING_SET_PREFIX));
  return lasting.length > 0 && lasting.every((change) => made.has(keyOf(change)));
}
