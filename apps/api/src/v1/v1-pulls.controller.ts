import { addComment, findPull, listPulls, type Platform, requestMerge, updatePull } from '@rowhouse/platform';
import { v1PullRoutes } from '../contract/v1.ts';
import type { Call, Data, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { operationId } from '../operations/presenters.ts';
import { PullsService } from '../pulls/pulls.service.ts';
import { capitalized, echo, jobStatus, pageAt, pollJob } from './echo.ts';

/** Every spelling that any of the routes uses. Each one's shape keeps its own. */
function presentPull({
  pullNumber,
  title,
  description,
  state,
  creator,
  createdAt,
  fromBranch: from,
  toBranch: to,
}: Data<'listPulls'>) {
  const [source, target] = [from, to].map(({ database }) => database ?? { owner: '', name: '' });
  return {
    pullId: String(pullNumber),
    title,
    description,
    state: capitalized(state),
    creator,
    author: creator,
    createdAt,
    fromBranch: from.branchName,
    fromBranchName: from.branchName,
    fromBranchOwner: source.owner,
    fromOwnerName: source.owner,
    fromBranchDatabase: source.name,
    fromRepositoryName: source.name,
    toBranch: to.branchName,
    toBranchName: to.branchName,
    toBranchOwner: target.owner,
    toOwnerName: target.owner,
    toBranchDatabase: target.name,
    toRepositoryName: target.name,
  };
}

@Serves(v1PullRoutes)
export class V1PullsController {
  constructor(
    @InjectPlatform() private readonly platform: Platform,
    private readonly pulls: PullsService,
  ) {}

  async v1ListPulls({ access, query }: Call<'v1ListPulls'>): Reply<'v1ListPulls'> {
    const { items, nextToken } = await listPulls(this.platform, access, {}, pageAt(query.pageToken));
    return {
      ...echo(access),
      pulls: (await this.pulls.summarize(access, items)).map(presentPull),
      nextPageToken: nextToken,
    };
  }

  async v1CreatePull({ access, body }: Call<'v1CreatePull'>): Reply<'v1CreatePull'> {
    const { databaseOwner, databaseName } = echo(access);
    const from = { owner: body.fromBranchOwnerName ?? databaseOwner, name: body.fromBranchRepoName ?? databaseName };
    const to = { owner: body.toBranchOwnerName ?? databaseOwner, name: body.toBranchRepoName ?? databaseName };
    const pull = {
      title: body.title,
      description: body.description,
      fromBranch: body.fromBranchName,
      toBranch: body.toBranchName,
    };
    return { status: 'Success', ...presentPull(await this.pulls.open(access, pull, from, to)) };
  }

  async v1GetPull({ access, params }: Pick<Call<'v1GetPull'>, 'access' | 'params'>): Reply<'v1GetPull'> {
    return { ...echo(access), ...presentPull(await this.pulls.describe(access, params.number)) };
  }

  async v1UpdatePull({ access, params, body }: Call<'v1UpdatePull'>): Reply<'v1UpdatePull'> {
    const state = body.state && (body.state.toLowerCase() === 'open' ? 'open' : 'closed');
    await updatePull(this.platform, access, params.number, { ...body, state });
    return this.v1GetPull({ access, params });
  }

  async v1Comment({ access, params, body: { comment } }: Call<'v1Comment'>): Reply<'v1Comment'> {
    const { prisma } = this.platform;
    const { id: pullId } = await findPull(prisma, access, params.number);
    await prisma.$transaction((tx) => addComment(tx, access, { pullId, threadId: null }, comment));
    return { ...echo(access), pullId: String(params.number), comment };
  }

  async v1Merge({ actor, access, params }: Call<'v1Merge'>): Reply<'v1Merge'> {
    const job = await requestMerge(this.platform, access, params.number);
    const names = {
      operationName: operationId(job),
      userOperationName: `users/${actor.name}/userOperations/${job.uuid}`,
    };
    return { ...echo(access), pullId: String(params.number), ...names };
  }

  async v1GetMerge({ actor, access, params, query: { operationName } }: Call<'v1GetMerge'>): Reply<'v1GetMerge'> {
    const { job } = await pollJob(this.platform, actor, operationName);
    return {
      ...echo(access),
      operationName,
      jobCreated: true,
      jobStatus: jobStatus(job),
      pullId: String(params.number),
    };
  }
}
