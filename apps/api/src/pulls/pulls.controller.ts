import {
  addComment,
  countPulls,
  deleteComment,
  editComment,
  findPull,
  historyTask,
  listComments,
  listPulls,
  loadPull,
  type Platform,
  pageByNumber,
  pageByOffset,
  updatePull,
} from '@rowhouse/platform';
import { presentEvent } from '../accounts/presenters.ts';
import { pullRoutes } from '../contract/pulls.ts';
import type { Call, Reply } from '../http/call.ts';
import { asItIs, listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { presentComment } from './presenters.ts';
import { PullsService } from './pulls.service.ts';

@Serves(pullRoutes)
export class PullsController {
  constructor(
    @InjectPlatform() private readonly platform: Platform,
    private readonly pulls: PullsService,
  ) {}

  async listPulls({ access, query }: Call<'listPulls'>): Reply<'listPulls'> {
    const [page, totals] = await Promise.all([
      listPulls(this.platform, access, query, pageAsked(query)),
      countPulls(this.platform, access, query),
    ]);
    return listed({ ...page, items: await this.pulls.summarize(access, page.items) }, asItIs, totals);
  }

  async createPull({ access, body: { fromBranch, toBranch, ...fields } }: Call<'createPull'>): Reply<'createPull'> {
    const pull = { ...fields, fromBranch: fromBranch.branchName, toBranch: toBranch.branchName };
    return { data: await this.pulls.open(access, pull, fromBranch.database, toBranch.database) };
  }

  async getPull({ access, params }: Call<'getPull'>): Reply<'getPull'> {
    return { data: await this.pulls.describe(access, params.number) };
  }

  async updatePull({ access, params, body }: Call<'updatePull'>): Reply<'updatePull'> {
    await updatePull(this.platform, access, params.number, body);
    return { data: await this.pulls.describe(access, params.number) };
  }

  async listPullCommits({ access, params, query }: Call<'listPullCommits'>): Reply<'listPullCommits'> {
    const { snapshots, head, base } = await loadPull(this.platform, access, params.number);
    const page = await pageByOffset(pageAsked(query), (window) =>
      this.platform.pool.run(historyTask('readLog'), { snapshots, commit: head, excluded: base, ...window }),
    );
    return listed(page, asItIs);
  }

  async listPullEvents({ access, params, query }: Call<'listPullEvents'>): Reply<'listPullEvents'> {
    const { prisma } = this.platform;
    const { id: pullId } = await findPull(prisma, access, params.number);
    const page = await pageByNumber(pageAsked(query), 'id', (gt, take) =>
      prisma.event.findMany({ where: { pullId, id: { gt } }, include: { actor: true }, orderBy: { id: 'asc' }, take }),
    );
    return listed(page, presentEvent);
  }

  async listPullComments({ access, params, query }: Call<'listPullComments'>): Reply<'listPullComments'> {
    const { prisma } = this.platform;
    const { id: pullId } = await findPull(prisma, access, params.number);
    return listed(await listComments(prisma, { pullId, threadId: null }, pageAsked(query)), presentComment);
  }

  async createPullComment({ access, params, body }: Call<'createPullComment'>): Reply<'createPullComment'> {
    const { prisma } = this.platform;
    const { id: pullId } = await findPull(prisma, access, params.number);
    return {
      data: presentComment(
        await prisma.$transaction((tx) => addComment(tx, access, { pullId, threadId: null }, body.body)),
      ),
    };
  }

  async updateComment({ access, params, body }: Call<'updateComment'>): Reply<'updateComment'> {
    return { data: presentComment(await editComment(this.platform.prisma, access, params.id, body.body)) };
  }

  deleteComment({ access, params }: Call<'deleteComment'>): Reply<'deleteComment'> {
    return deleteComment(this.platform.prisma, access, params.id);
  }
}
