import { Injectable } from '@nestjs/common';
import {
  type Access,
  accessTo,
  atLeast,
  createPull,
  fullName,
  headAccess,
  loadPull,
  type NewPull,
  type Platform,
  PlatformError,
  type ReviewedPull,
  withReviewStatus,
} from '@rowhouse/platform';
import { DatabasesService, nameOf } from '../databases/databases.service.ts';
import type { Data } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';

interface DatabaseName {
  readonly owner: string;
  readonly name: string;
}

@Injectable()
export class PullsService {
  constructor(
    @InjectPlatform() private readonly platform: Platform,
    private readonly databases: DatabasesService,
  ) {}

  async open(
    access: Access,
    pull: NewPull,
    from: DatabaseName | undefined,
    to: DatabaseName | undefined,
  ): Promise<Data<'getPull'>> {
    const here = fullName(access.database);
    if (to && `${to.owner}/${to.name}`.toLowerCase() !== here.toLowerCase()) {
      throw new PlatformError(
        'VALIDATION_FAILED',
        `This path opens pull requests into ${here}. Send this one to ${to.owner}/${to.name}.`,
      );
    }
    const source = from && (await accessTo(this.platform.prisma, access.actor, from.owner, from.name));
    return this.describe(access, await createPull(this.platform, access, pull, source));
  }

  async summarize({ actor, database }: Access, pulls: readonly ReviewedPull[]): Promise<Data<'listPulls'>[]> {
    const forkIds = pulls.map(({ fromDatabaseId }) => fromDatabaseId).filter((id) => id !== database.id);
    const visible = [database, ...(await this.databases.readable(actor, forkIds))];
    return pulls.map((pull) => {
      const source = visible.find(({ id }) => id === pull.fromDatabaseId);
      return {
        ...pull,
        pullNumber: pull.number,
        creator: pull.author.name,
        fromBranch: { database: source ? nameOf(source) : null, branchName: pull.fromBranch },
        toBranch: { database: nameOf(database), branchName: pull.toBranch },
      };
    });
  }

  async describe(access: Access, number: number): Promise<Data<'getPull'>> {
    const { prisma } = this.platform;
    const { pull, head, base, headExists } = await loadPull(this.platform, access, number);
    const [[summary], reviewers, source] = await Promise.all([
      withReviewStatus(this.platform, access, [pull]).then((pulls) => this.summarize(access, pulls)),
      prisma.account.findMany({ where: { reviewRequests: { some: { pullId: pull.id } } }, orderBy: { name: 'asc' } }),
      headAccess(prisma, access, pull),
    ]);
    return {
      ...summary,
      headCommitSha: head,
      baseCommitSha: base,
      headBranchExists: headExists,
      mergeCommitSha: pull.mergeCommit,
      mergedBy: pull.mergedBy,
      requestedReviewers: reviewers.map(({ name }) => name),
      canEdit: access.actor?.id === pull.authorId || atLeast(access.role, 'write'),
      canUpdateBranch: atLeast(source?.role ?? null, 'write'),
    };
  }
}
