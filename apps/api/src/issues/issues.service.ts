import { Injectable } from '@nestjs/common';
import {
  type Access,
  found,
  type Platform,
  PlatformError,
  type Prisma,
  type Queries,
  readerNamed,
  recordOn,
  requireAuthorOr,
  requireRole,
  requireSignedIn,
} from '@rowhouse/platform';
import { InjectPlatform } from '../http/platform.ts';

export const ISSUE_DETAILS = {
  author: true,
  labels: { include: { label: true } },
  assignees: { include: { user: true } },
} as const;

export type DetailedIssue = Prisma.IssueGetPayload<{ include: typeof ISSUE_DETAILS }>;

interface Triage {
  readonly labels?: readonly string[];
  readonly assignees?: readonly string[];
}

type IssueChanges = Triage & { readonly title?: string; readonly body?: string; readonly state?: 'open' | 'closed' };

@Injectable()
export class IssuesService {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async find(access: Access, number: number): Promise<DetailedIssue> {
    const where = { databaseId: access.database.id, number };
    const issue = await this.platform.prisma.issue.findFirst({ where, include: ISSUE_DETAILS });
    return found(issue, `There is no issue ${number} here.`);
  }

  async open(
    access: Access,
    { title, body, ...triage }: Triage & { title: string; body: string },
  ): Promise<DetailedIssue> {
    const authorId = requireSignedIn(access.actor).id;
    const databaseId = access.database.id;
    const number = await this.platform.prisma.$transaction(async (tx) => {
      const counter = await tx.database.update({
        where: { id: databaseId },
        data: { lastIssueNumber: { increment: 1 } },
      });
      const data = { databaseId, number: counter.lastIssueNumber, title, body, authorId, state: 'open' } as const;
      const issue = await tx.issue.create({ data });
      await recordOn(tx, access, 'issue.opened', { issue: issue.number });
      await this.triage(tx, access, { ...issue, assignees: [] }, triage);
      return issue.number;
    });
    return this.find(access, number);
  }

  async update(
    access: Access,
    number: number,
    { labels, assignees, ...changes }: IssueChanges,
  ): Promise<DetailedIssue> {
    const issue = await this.find(access, number);
    requireAuthorOr(access, issue.authorId, 'write', "change someone else's issue");
    const turned = changes.state !== undefined && changes.state !== issue.state;
    const closedAt = changes.state === 'closed' ? new Date() : null;
    await this.platform.prisma.$transaction(async (tx) => {
      const data = { ...changes, updatedAt: new Date(), closedAt: turned ? closedAt : undefined };
      await tx.issue.updateMany({ where: { id: issue.id }, data });
      await this.triage(tx, access, issue, { labels, assignees });
      if (turned) await recordOn(tx, access, closedAt ? 'issue.closed' : 'issue.reopened', { issue: number });
    });
    return this.find(access, number);
  }

  private async triage(
    tx: Queries,
    access: Access,
    { id: issueId, number, assignees: before }: Pick<DetailedIssue, 'id' | 'number' | 'assignees'>,
    { labels, assignees }: Triage,
  ): Promise<void> {
    if (labels || assignees) requireRole(access, 'write', 'set labels or assignees');
    if (labels) await tx.issueLabel.deleteMany({ where: { issueId } });
    for (const name of labels ?? []) {
      const label = await tx.label.findFirst({ where: { databaseId: access.database.id, name } });
      if (!label) throw new PlatformError('UNPROCESSABLE', `There is no label "${name}" here. Make it first.`);
      await tx.issueLabel.createMany({ data: { issueId, labelId: label.id }, skipDuplicates: true });
    }
    if (assignees) await tx.issueAssignee.deleteMany({ where: { issueId } });
    for (const name of assignees ?? []) {
      const user = await readerNamed(tx, access.database, name);
      const { count } = await tx.issueAssignee.createMany({ data: { issueId, userId: user.id }, skipDuplicates: true });
      const isNew = count > 0 && !before.some(({ userId }) => userId === user.id);
      if (isNew) await recordOn(tx, access, 'issue.assigned', { issue: number, user: user.name });
    }
  }
}
