import { type Access, requireAuthorOr, requireRole } from '../access/access.ts';
import { found } from '../errors.ts';
import type { Thread } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import { sinceParting } from '../reading/diffs.ts';
import { anchorTask } from '../reading/tasks.ts';
import { type Page, type PageRequest, pageByNumber } from '../store/page.ts';
import type { Queries } from '../store/prisma.ts';
import type { Anchor } from '../tasks/anchors.ts';
import { type AuthoredComment, addComment } from './comments.ts';
import { findPull, loadPull } from './pull-sides.ts';
import { headMoved } from './reviews.ts';

export type Conversation = Thread & { readonly comments: readonly AuthoredComment[]; readonly outdated: boolean };

export async function listThreads(
  platform: Platform,
  access: Access,
  number: number,
  request: PageRequest,
): Promise<Page<Conversation>> {
  const { pull, head, snapshots } = await loadPull(platform, access, number);
  const { items, nextToken } = await pageByNumber(request, 'id', (gt, take) =>
    platform.prisma.thread.findMany({
      where: { pullId: pull.id, id: { gt } },
      include: { comments: { include: { author: true }, orderBy: { id: 'asc' } } },
      orderBy: { id: 'asc' },
      take,
    }),
  );
  const anchors = items.map(({ tableName, rowKey, columnName }) => ({ tableName, rowKey, columnName }));
  const moved = items.some(({ commit }) => commit !== head);
  const now = moved
    ? await platform.pool.run(anchorTask('fingerprints'), { snapshots, commit: head, anchors })
    : undefined;
  return {
    items: items.map((thread, at) => ({ ...thread, outdated: now !== undefined && now[at] !== thread.fingerprint })),
    nextToken,
  };
}

export async function createThread(
  platform: Platform,
  access: Access,
  number: number,
  { anchor, body, commitSha }: { anchor: Anchor; body: string; commitSha?: string },
): Promise<Conversation> {
  requireRole(access, 'read', 'comment');
  const sides = await loadPull(platform, access, number);
  const { pull, head, snapshots } = sides;
  if (commitSha && commitSha !== head) throw headMoved(head);
  const { from } = await sinceParting(platform, sides);
  const described = await platform.pool.run(anchorTask('describeAnchor'), { snapshots, commit: head, from, anchor });
  return platform.prisma.$transaction(async (tx) => {
    await tx.pull.updateMany({ where: { id: pull.id }, data: { updatedAt: new Date() } });
    const thread = await tx.thread.create({ data: { pullId: pull.id, commit: head, ...anchor, ...described } });
    const comment = await addComment(tx, access, { pullId: pull.id, threadId: thread.id }, body);
    return { ...thread, comments: [comment], outdated: false };
  });
}

async function findThread(prisma: Queries, access: Access, number: number, id: number) {
  const pull = await findPull(prisma, access, number);
  const comments = { orderBy: { id: 'asc' }, take: 1 } as const;
  const thread = await prisma.thread.findFirst({ where: { id, pullId: pull.id }, include: { comments } });
  return { pull, thread: found(thread, `Pull request ${number} has no thread ${id}.`) };
}

export async function replyToThread(
  { prisma }: Platform,
  access: Access,
  number: number,
  id: number,
  body: string,
): Promise<AuthoredComment> {
  const { pull } = await findThread(prisma, access, number, id);
  return prisma.$transaction((tx) => addComment(tx, access, { pullId: pull.id, threadId: id }, body));
}

/** Open to whoever started the thread, the pull request's author, and writers. */
export async function resolveThread(
  { prisma }: Platform,
  access: Access,
  number: number,
  id: number,
  resolved: boolean,
): Promise<void> {
  const { pull, thread } = await findThread(prisma, access, number, id);
  const starter = thread.comments[0]?.authorId;
  const actor = requireAuthorOr(
    access,
    starter === access.actor?.id ? starter : pull.authorId,
    'write',
    "resolve someone else's thread",
  );
  await prisma.thread.updateMany({ where: { id }, data: { resolvedBy: resolved ? actor.name : null } });
}
