import {
  type AuthoredRelease,
  accessTo,
  createDatabase,
  createRelease,
  hasEnded,
  listReleases,
  type Platform,
  requestFork,
} from '@rowhouse/platform';
import { presentUser } from '../accounts/presenters.ts';
import { v1DatabaseRoutes } from '../contract/v1.ts';
import { DatabasesService } from '../databases/databases.service.ts';
import { HistoryService } from '../history/history.service.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { echo, pageAt, pollJob } from './echo.ts';

const presentRelease = (release: AuthoredRelease) => ({
  releaseTitle: release.title,
  releaseTag: release.tag,
  releaseCommitSha: release.commit,
  releaseDescription: release.description,
  releaseCreatedAt: release.createdAt,
  releaseUpdatedAt: release.updatedAt,
});

@Serves(v1DatabaseRoutes)
export class V1DatabasesController {
  constructor(
    @InjectPlatform() private readonly platform: Platform,
    private readonly databases: DatabasesService,
    private readonly history: HistoryService,
  ) {}

  async v1GetUser({ actor }: Call<'v1GetUser'>): Reply<'v1GetUser'> {
    const user = presentUser(await this.platform.prisma.account.findUniqueOrThrow({ where: { id: actor.id } }));
    return { ...user, status: 'Success', url: user.websiteUrl, profilePictureUrl: user.profilePicUrl };
  }

  async v1CreateDatabase({
    actor,
    body: { ownerName, repoName, ...fields },
  }: Call<'v1CreateDatabase'>): Reply<'v1CreateDatabase'> {
    return {
      ...echo(await createDatabase(this.platform, actor, { ...fields, owner: ownerName, name: repoName })),
      ...fields,
    };
  }

  async v1Fork({ actor, body }: Call<'v1Fork'>): Reply<'v1Fork'> {
    const parent = await accessTo(this.platform.prisma, actor, body.parentOwnerName, body.parentDatabaseName);
    const { uuid, database } = await requestFork(this.platform, parent, { owner: body.ownerName });
    const { status, databaseOwner: parentOwner, databaseName: parentDatabase } = echo(parent);
    return {
      status,
      parentOwner,
      parentDatabase,
      forkedOwner: database.owner.name,
      operationName: `operations/${uuid}`,
    };
  }

  async v1GetFork({ actor, query: { operationName } }: Call<'v1GetFork'>): Reply<'v1GetFork'> {
    const { job, access } = await pollJob(this.platform, actor, operationName);
    return { ...echo(access), done: hasEnded(job), operationName };
  }

  async v1ListForks({ actor, access, query }: Call<'v1ListForks'>): Reply<'v1ListForks'> {
    const { parent, networkRoot, forkNetworkCount } = await this.databases.describe(access);
    const { items, nextToken } = await this.databases.list(
      actor,
      { parentId: access.database.id },
      pageAt(query.pageToken),
    );
    return {
      ...echo(access),
      forks: items.map(({ owner, name }) => ({ databaseOwner: owner, databaseName: name })),
      nextPageToken: nextToken,
      parentOwner: parent?.owner,
      parentDatabaseName: parent?.name,
      networkRootOwner: networkRoot?.owner,
      networkRootDatabaseName: networkRoot?.name,
      forkNetworkCount,
    };
  }

  async v1ListBranches({ access, query }: Call<'v1ListBranches'>): Reply<'v1ListBranches'> {
    const { items, nextToken } = await this.history.listBranches(access, undefined, pageAt(query.pageToken));
    return { ...echo(access), branches: items.map(({ name }) => ({ branchName: name })), nextPageToken: nextToken };
  }

  async v1CreateBranch({ access, body }: Call<'v1CreateBranch'>): Reply<'v1CreateBranch'> {
    await this.history.createBranch(access, body.newBranchName, body.revisionName);
    return { ...echo(access), ...body };
  }

  async v1ListTags({ access, query }: Call<'v1ListTags'>): Reply<'v1ListTags'> {
    const { items, nextToken } = await this.history.listTags(access, undefined, pageAt(query.pageToken));
    const tags = items.map(({ name, message, taggedAt }) => ({ tagName: name, tagDescription: message, taggedAt }));
    return { ...echo(access), tags, nextPageToken: nextToken };
  }

  async v1CreateTag({ access, body }: Call<'v1CreateTag'>): Reply<'v1CreateTag'> {
    await this.history.createTag(access, { name: body.tagName, from: body.revisionName, message: body.tagMessage });
    return { ...echo(access), ...body, tagDescription: body.tagMessage };
  }

  async v1ListReleases({ access, query }: Call<'v1ListReleases'>): Reply<'v1ListReleases'> {
    const { items, nextToken } = await listReleases(
      this.platform.prisma,
      access,
      pageAt(query.nextPageToken ?? query.pageToken),
    );
    return { ...echo(access), releases: items.map(presentRelease), nextPageToken: nextToken };
  }

  async v1CreateRelease({ access, body }: Call<'v1CreateRelease'>): Reply<'v1CreateRelease'> {
    const release =
      'tag' in body
        ? body
        : {
            tag: body.tagName,
            title: body.tagName,
            description: body.tagMessage,
            commitSha: body.revisionName,
            createTagIfNotExists: true,
          };
    return { ...echo(access), ...presentRelease(await createRelease(this.platform, access, release)) };
  }
}
