import type { Access } from '../access/access.ts';
import type { ItemState, Prisma } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import { DatabaseView } from '../reading/view.ts';
import { type Page, type PageRequest, pageByNumber } from '../store/page.ts';
import { literally } from '../store/prisma.ts';
import { type DetailedPull, PULL_DETAILS, sidesOf } from './pull-sides.ts';
import { reviewStatus, verdictReviews, verdictsOn } from './reviews.ts';

export type ReviewedPull = DetailedPull & { readonly reviewStatus: ReturnType<typeof reviewStatus> };

export interface PullFilter {
  readonly state?: ItemState | 'all';
  readonly q?: string;
  readonly creator?: string;
  readonly reviewer?: string;
  readonly reviewStatus?: ReviewedPull['reviewStatus'];
}

export async function withReviewStatus(
  platform: Platform,
  access: Access,
  pulls: readonly DetailedPull[],
): Promise<ReviewedPull[]> {
  const { prisma, config } = platform;
  const reviews = Map.groupBy(
    await verdictReviews(
      prisma,
      pulls.map(({ id }) => id),
    ),
    ({ pullId }) => pullId,
  );
  const view = reviews.size > 0 ? await DatabaseView.open(platform, access.database) : undefined;
  return Promise.all(
    pulls.map(async (pull) => {
      const own = reviews.get(pull.id);
      if (!own || !view) return { ...pull, reviewStatus: 'none' };
      const { head } = await sidesOf(platform, view, pull);
      return { ...pull, reviewStatus: reviewStatus(await verdictsOn(prisma, config, access.database, own, head)) };
    }),
  );
}

function matching({ database }: Access, { q, creator, reviewer }: PullFilter): Prisma.PullWhereInput {
  return {
    databaseId: database.id,
    title: q ? { contains: literally(q) } : undefined,
    author: creator ? { name: creator } : undefined,
    reviewRequests: reviewer ? { some: { user: { name: reviewer } } } : undefined,
  };
}

export function listPulls(
  platform: Platform,
  access: Access,
  filter: PullFilter,
  request: PageRequest,
): Promise<Page<ReviewedPull>> {
  const wanted = filter.reviewStatus;
  const where = {
    ...matching(access, filter),
    state: filter.state === 'all' ? undefined : filter.state,
    reviews: wanted && wanted !== 'none' ? { some: { state: wanted } } : undefined,
  };
  return pageByNumber(request, 'number', async (first, take) => {
    // Whether an approval is stale depends on a branch's head, which SQL cannot see: so read on until the page is full.
    const found: ReviewedPull[] = [];
    for (let lt = first; found.length < take; ) {
      const query = {
        where: { ...where, number: { lt } },
        include: PULL_DETAILS,
        orderBy: { number: 'desc' },
        take,
      } as const;
      const batch = await withReviewStatus(platform, access, await platform.prisma.pull.findMany(query));
      found.push(...batch.filter((pull) => !wanted || pull.reviewStatus === wanted));
      if (batch.length < take) break;
      lt = batch[take - 1].number;
    }
    return found;
  });
}

export async function countPulls(
  { prisma }: Platform,
  access: Access,
  filter: PullFilter,
): Promise<Record<ItemState, number>> {
  const { openPullCount: open, closedPullCount: closed, mergedPullCount: merged } = access.database;
  if (!filter.q && !filter.creator && !filter.reviewer) return { open, closed, merged };
  const groups = await prisma.pull.groupBy({ by: ['state'], where: matching(access, filter), _count: true });
  return { open: 0, closed: 0, merged: 0, ...Object.fromEntries(groups.map(({ state, _count }) => [state, _count])) };
}
