import { type Access, requireAuthorOr, requireRole } from '../access/access.ts';
import { atLeast, roleOn } from '../access/roles.ts';
import { isSuperAdmin } from '../accounts/actor.ts';
import { readerNamed, userNamed } from '../accounts/users.ts';
import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';
import { recordOn } from '../events/events.ts';
import type { Account, Database, Review, ReviewState } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import { changed, type Queries } from '../store/prisma.ts';
import { findPull, loadPull } from './pull-sides.ts';

export type AuthoredReview = Review & { readonly author: Account };

export interface Verdicts {
  readonly approvers: readonly string[];
  readonly objectors: readonly string[];
}

/** Reviews with a verdict, oldest first. */
export function verdictReviews(prisma: Queries, pullIds: readonly number[]): Promise<AuthoredReview[]> {
  const where = { pullId: { in: [...pullIds] }, state: { not: 'commented' as const } };
  return prisma.review.findMany({ where, include: { author: true }, orderBy: { id: 'asc' } });
}

/**
 * Each reviewer's last word counts, if they can write to the database today. An approval holds only for the commit that
 * it was given to; a request for changes holds until its author approves.
 */
export async function verdictsOn(
  prisma: Queries,
  config: Config,
  database: Database,
  reviews: readonly AuthoredReview[],
  head: string,
): Promise<Verdicts> {
  const verdicts = { approvers: [] as string[], objectors: [] as string[] };
  for (const { author, state, commit } of new Map(reviews.map((review) => [review.authorId, review])).values()) {
    const person = { id: author.id, isSuperAdmin: isSuperAdmin(author, config) };
    if (author.suspended || !atLeast(await roleOn(prisma, person, database), 'write')) continue;
    if (state === 'changes_requested') verdicts.objectors.push(author.name);
    else if (commit === head) verdicts.approvers.push(author.name);
  }
  return verdicts;
}

export function reviewStatus({ approvers, objectors }: Verdicts): 'approved' | 'changes_requested' | 'none' {
  return objectors.length > 0 ? 'changes_requested' : approvers.length > 0 ? 'approved' : 'none';
}

export function headMoved(head: string): PlatformError {
  return new PlatformError(
    'CONFLICT',
    `The branch has moved to ${head} since you read it. Review its new commits first.`,
  );
}

export interface NewReview {
  readonly state: ReviewState;
  readonly body?: string;
  /** The head that the reviewer read. */
  readonly commitSha?: string;
}

export async function createReview(
  platform: Platform,
  access: Access,
  number: number,
  { state, body = '', commitSha }: NewReview,
): Promise<AuthoredReview> {
  const userId = requireRole(access, 'read', 'review').id;
  const { pull, head } = await loadPull(platform, access, number);
  if (pull.state !== 'open')
    throw new PlatformError('CONFLICT', `Pull request ${number} is ${pull.state}. Leave a comment instead.`);
  if (state !== 'commented' && userId === pull.authorId) {
    throw new PlatformError(
      'UNPROCESSABLE',
      'You cannot approve or hold back your own pull request. Ask someone else to review it.',
    );
  }
  if (commitSha && commitSha !== head) throw headMoved(head);
  return platform.prisma.$transaction(async (tx) => {
    await tx.pull.updateMany({ where: { id: pull.id }, data: { updatedAt: new Date() } });
    const data = { pullId: pull.id, authorId: userId, state, body, commit: head };
    const review = await tx.review.create({ data, include: { author: true } });
    await tx.reviewRequest.deleteMany({ where: { pullId: pull.id, userId } });
    await recordOn(tx, access, 'pull.reviewed', { review: review.id, state }, pull.id);
    return review;
  });
}

export async function setReviewRequest(
  { prisma }: Platform,
  access: Access,
  number: number,
  name: string,
  wanted: boolean,
): Promise<void> {
  const pull = await findPull(prisma, access, number);
  requireAuthorOr(access, pull.authorId, 'write', "choose the reviewers of someone else's pull request");
  const user = await (wanted ? readerNamed(prisma, access.database, name) : userNamed(prisma, name));
  if (user.id === pull.authorId)
    throw new PlatformError('UNPROCESSABLE', `${user.name} wrote this pull request. Ask someone else.`);
  const key = { pullId: pull.id, userId: user.id };
  await prisma.$transaction(async (tx) => {
    if (!wanted) changed(await tx.reviewRequest.deleteMany({ where: key }), `${user.name} was not asked for a review.`);
    else if ((await tx.reviewRequest.createMany({ data: key, skipDuplicates: true })).count === 0) return;
    await recordOn(
      tx,
      access,
      wanted ? 'pull.review_requested' : 'pull.review_request_withdrawn',
      { user: user.name },
      pull.id,
    );
  });
}
