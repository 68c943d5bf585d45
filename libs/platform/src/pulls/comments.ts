import { type Access, requireAuthorOr } from '../access/access.ts';
import { requireSignedIn } from '../accounts/actor.ts';
import { found, PlatformError } from '../errors.ts';
import { recordOn } from '../events/events.ts';
import type { Account, Comment, PrismaClient } from '../generated/client.ts';
import { type Page, type PageRequest, pageByNumber } from '../store/page.ts';
import type { Queries } from '../store/prisma.ts';

export type AuthoredComment = Comment & { readonly author: Account };

export type CommentPlace =
  | { readonly pullId: number; readonly threadId: number | null; readonly issueId?: undefined }
  | { readonly issueId: number; readonly pullId?: undefined };

async function countComments(
  tx: Queries,
  place: { pullId?: number | null; issueId?: number | null },
  increment: number,
): Promise<void> {
  const data = { commentCount: { increment }, updatedAt: new Date() };
  if (place.pullId) await tx.pull.updateMany({ where: { id: place.pullId }, data });
  if (place.issueId) await tx.issue.updateMany({ where: { id: place.issueId }, data });
}

export async function addComment(
  tx: Queries,
  access: Access,
  place: CommentPlace,
  body: string,
): Promise<AuthoredComment> {
  const authorId = requireSignedIn(access.actor).id;
  // First, so that the parent's row is locked for writing before the foreign key locks it for reading.
  await countComments(tx, place, 1);
  const now = new Date();
  const data = { ...place, authorId, body, createdAt: now, updatedAt: now };
  const comment = await tx.comment.create({ data, include: { author: true } });
  await recordOn(
    tx,
    access,
    place.pullId ? 'pull.commented' : 'issue.commented',
    { comment: comment.id },
    place.pullId,
  );
  return comment;
}

export function listComments(prisma: Queries, place: CommentPlace, page: PageRequest): Promise<Page<AuthoredComment>> {
  return pageByNumber(page, 'id', (gt, take) =>
    prisma.comment.findMany({
      where: { ...place, id: { gt } },
      include: { author: true },
      orderBy: { id: 'asc' },
      take,
    }),
  );
}

async function commentIn(prisma: Queries, access: Access, id: number): Promise<Comment> {
  const here = { databaseId: access.database.id };
  const comment = await prisma.comment.findFirst({ where: { id, OR: [{ pull: here }, { issue: here }] } });
  return found(comment, `There is no comment ${id} here.`);
}

export async function editComment(prisma: Queries, access: Access, id: number, body: string): Promise<AuthoredComment> {
  const comment = await commentIn(prisma, access, id);
  if (comment.authorId !== access.actor?.id)
    throw new PlatformError('PERMISSION_DENIED', 'Only its author may edit a comment.');
  return prisma.comment.update({ where: { id }, data: { body, updatedAt: new Date() }, include: { author: true } });
}

export async function deleteComment(prisma: PrismaClient, access: Access, id: number): Promise<void> {
  const comment = await commentIn(prisma, access, id);
  requireAuthorOr(access, comment.authorId, 'admin', "delete someone else's comment");
  await prisma.$transaction(async (tx) => {
    const { count } = await tx.comment.deleteMany({ where: { id } });
    await countComments(tx, comment, -count);
    if (comment.threadId) await tx.thread.deleteMany({ where: { id: comment.threadId, comments: { none: {} } } });
    await recordOn(tx, access, 'comment.deleted', { comment: id });
  });
}
