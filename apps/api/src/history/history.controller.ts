import { DatabaseView, deleteBranch, deleteTag, historyTask, type Platform } from '@rowhouse/platform';
import { historyRoutes } from '../contract/history.ts';
import type { Call, Reply } from '../http/call.ts';
import { asItIs, listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { HistoryService } from './history.service.ts';

function revisionOf(from: Call<'createBranch'>['body']['from']): string {
  return 'branch' in from ? from.branch : 'commit' in from ? from.commit : from.ref;
}

@Serves(historyRoutes)
export class HistoryController {
  constructor(
    @InjectPlatform() private readonly platform: Platform,
    private readonly history: HistoryService,
  ) {}

  async listBranches({ access, query }: Call<'listBranches'>): Reply<'listBranches'> {
    const page = await this.history.listBranches(access, query.q, pageAsked(query));
    return listed(page, asItIs, { total: page.total });
  }

  async createBranch({ access, body }: Call<'createBranch'>): Reply<'createBranch'> {
    return { data: await this.history.createBranch(access, body.name, revisionOf(body.from)) };
  }

  deleteBranch({ access, params }: Call<'deleteBranch'>): Reply<'deleteBranch'> {
    return deleteBranch(this.platform, access, params.branch);
  }

  async listTags({ access, query }: Call<'listTags'>): Reply<'listTags'> {
    const page = await this.history.listTags(access, query.q, pageAsked(query));
    return listed(page, asItIs, { total: page.total });
  }

  async createTag({ access, body }: Call<'createTag'>): Reply<'createTag'> {
    return { data: await this.history.createTag(access, { ...body, from: revisionOf(body.from) }) };
  }

  deleteTag({ access, params }: Call<'deleteTag'>): Reply<'deleteTag'> {
    return deleteTag(this.platform, access, params.tag);
  }

  async listCommits({ access, query }: Call<'listCommits'>): Reply<'listCommits'> {
    const view = await DatabaseView.open(this.platform, access.database);
    const isEmpty = view.defaultBranch === null && query.ref === undefined;
    return listed(isEmpty ? { items: [] } : await this.history.log(view, query.ref, pageAsked(query)), asItIs);
  }

  async getCommit({ access, params }: Call<'getCommit'>): Reply<'getCommit'> {
    const { snapshots, commit } = await (await DatabaseView.open(this.platform, access.database)).at(params.ref);
    const [data] = await this.platform.pool.run(historyTask('readCommits'), { snapshots, commits: [commit] });
    return { data };
  }
}
