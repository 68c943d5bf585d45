import {
  type AuthoredReview,
  type Conversation,
  createReview,
  createThread,
  listThreads,
  loadPull,
  type Platform,
  pageByNumber,
  replyToThread,
  resolveThread,
  setReviewRequest,
} from '@rowhouse/platform';
import { reviewRoutes } from '../contract/pulls.ts';
import type { Call, Data, Reply } from '../http/call.ts';
import { listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { presentComment } from './presenters.ts';

function presentReview(review: AuthoredReview, head: string): Data<'listReviews'> {
  return { ...review, author: review.author.name, commitSha: review.commit, stale: review.commit !== head };
}

function presentThread(thread: Conversation): Data<'listThreads'> {
  const { tableName: table, columnName: column, commit: commitSha } = thread;
  return { ...thread, table, column, commitSha, comments: thread.comments.map(presentComment) };
}

@Serves(reviewRoutes)
export class ReviewsController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listReviews({ access, params, query }: Call<'listReviews'>): Reply<'listReviews'> {
    const { pull, head } = await loadPull(this.platform, access, params.number);
    const page = await pageByNumber(pageAsked(query), 'id', (gt, take) =>
      this.platform.prisma.review.findMany({
        where: { pullId: pull.id, id: { gt } },
        include: { author: true },
        orderBy: { id: 'asc' },
        take,
      }),
    );
    return listed(page, (review) => presentReview(review, head));
  }

  async createReview({ access, params, body }: Call<'createReview'>): Reply<'createReview'> {
    const review = await createReview(this.platform, access, params.number, body);
    return { data: presentReview(review, review.commit) };
  }

  requestReview({ access, params }: Call<'requestReview'>): Reply<'requestReview'> {
    return setReviewRequest(this.platform, access, params.number, params.name, true);
  }

  withdrawReviewRequest({ access, params }: Call<'withdrawReviewRequest'>): Reply<'withdrawReviewRequest'> {
    return setReviewRequest(this.platform, access, params.number, params.name, false);
  }

  async listThreads({ access, params, query }: Call<'listThreads'>): Reply<'listThreads'> {
    return listed(await listThreads(this.platform, access, params.number, pageAsked(query)), presentThread);
  }

  async createThread({ access, params, body }: Call<'createThread'>): Reply<'createThread'> {
    const anchor = { tableName: body.table, rowKey: body.rowKey ?? null, columnName: body.column ?? null };
    return { data: presentThread(await createThread(this.platform, access, params.number, { ...body, anchor })) };
  }

  async replyToThread({ access, params, body }: Call<'replyToThread'>): Reply<'replyToThread'> {
    return { data: presentComment(await replyToThread(this.platform, access, params.number, params.id, body.body)) };
  }

  resolveThread({ access, params, body }: Call<'resolveThread'>): Reply<'resolveThread'> {
    return resolveThread(this.platform, access, params.number, params.id, body.resolved);
  }
}
