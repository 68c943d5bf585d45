import {
  addComment,
  changed,
  listComments,
  literally,
  type Platform,
  PlatformError,
  type Prisma,
  pageByNumber,
} from '@rowhouse/platform';
import { issueRoutes } from '../contract/issues.ts';
import type { Call, Data, Reply } from '../http/call.ts';
import { listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { presentComment } from '../pulls/presenters.ts';
import { type DetailedIssue, ISSUE_DETAILS, IssuesService } from './issues.service.ts';

function presentIssue(issue: DetailedIssue): Data<'getIssue'> {
  return {
    ...issue,
    issueNumber: issue.number,
    state: issue.state === 'open' ? 'open' : 'closed',
    creator: issue.author.name,
    labels: issue.labels.map(({ label }) => label),
    assignees: issue.assignees.map(({ user }) => user.name),
  };
}

@Serves(issueRoutes)
export class IssuesController {
  constructor(
    @InjectPlatform() private readonly platform: Platform,
    private readonly issues: IssuesService,
  ) {}

  async listIssues({ access, query }: Call<'listIssues'>): Reply<'listIssues'> {
    const { issue } = this.platform.prisma;
    const matching: Prisma.IssueWhereInput = {
      databaseId: access.database.id,
      title: query.q ? { contains: literally(query.q) } : undefined,
      labels: query.label ? { some: { label: { name: query.label } } } : undefined,
      assignees: query.assignee ? { some: { user: { name: query.assignee } } } : undefined,
    };
    const state = query.state === 'all' ? undefined : query.state;
    const [page, open, closed] = await Promise.all([
      pageByNumber(pageAsked(query), 'number', (lt, take) =>
        issue.findMany({
          where: { ...matching, state, number: { lt } },
          include: ISSUE_DETAILS,
          orderBy: { number: 'desc' },
          take,
        }),
      ),
      issue.count({ where: { ...matching, state: 'open' } }),
      issue.count({ where: { ...matching, state: 'closed' } }),
    ]);
    return listed(page, presentIssue, { open, closed });
  }

  async createIssue({ access, body }: Call<'createIssue'>): Reply<'createIssue'> {
    return { data: presentIssue(await this.issues.open(access, body)) };
  }

  async getIssue({ access, params }: Call<'getIssue'>): Reply<'getIssue'> {
    return { data: presentIssue(await this.issues.find(access, params.number)) };
  }

  async updateIssue({ access, params, body }: Call<'updateIssue'>): Reply<'updateIssue'> {
    return { data: presentIssue(await this.issues.update(access, params.number, body)) };
  }

  async listIssueComments({ access, params, query }: Call<'listIssueComments'>): Reply<'listIssueComments'> {
    const { id: issueId } = await this.issues.find(access, params.number);
    return listed(await listComments(this.platform.prisma, { issueId }, pageAsked(query)), presentComment);
  }

  async createIssueComment({ access, params, body }: Call<'createIssueComment'>): Reply<'createIssueComment'> {
    const { id: issueId } = await this.issues.find(access, params.number);
    const comment = await this.platform.prisma.$transaction((tx) => addComment(tx, access, { issueId }, body.body));
    return { data: presentComment(comment) };
  }

  async listLabels({ access }: Call<'listLabels'>): Reply<'listLabels'> {
    const where = { databaseId: access.database.id };
    return { data: await this.platform.prisma.label.findMany({ where, orderBy: { name: 'asc' } }) };
  }

  async putLabel({ access, params, body }: Call<'putLabel'>): Reply<'putLabel'> {
    const key = { databaseId: access.database.id, name: params.label.trim() };
    if (!/^\P{C}{1,50}$/u.test(key.name)) {
      throw new PlatformError('VALIDATION_FAILED', "A label's name has from 1 to 50 visible characters.");
    }
    const where = { databaseId_name: key };
    return { data: await this.platform.prisma.label.upsert({ where, create: { ...key, ...body }, update: body }) };
  }

  async deleteLabel({ access, params: { label: name } }: Call<'deleteLabel'>): Reply<'deleteLabel'> {
    const removed = await this.platform.prisma.label.deleteMany({ where: { databaseId: access.database.id, name } });
    changed(removed, `There is no label "${name}" here.`);
  }
}
