import {
  appliesTo,
  conflictTask,
  findPull,
  loadPull,
  mergeabilityOf,
  mergeOf,
  offsetIn,
  type Platform,
  pageByOffset,
  queryMergeResult,
  requestBranchUpdate,
  requestMerge,
  requestRevert,
} from '@rowhouse/platform';
import { mergeRoutes } from '../contract/pulls.ts';
import type { Call, Reply } from '../http/call.ts';
import { asItIs, listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { accepted } from '../operations/presenters.ts';

@Serves(mergeRoutes)
export class MergesController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async getMergeability({ access, params }: Call<'getMergeability'>): Reply<'getMergeability'> {
    const sides = await loadPull(this.platform, access, params.number);
    return {
      data: { ...(await mergeabilityOf(this.platform, sides)), headCommitSha: sides.head, baseCommitSha: sides.base },
    };
  }

  async mergePull({ access, params, body }: Call<'mergePull'>): Reply<'mergePull'> {
    return accepted(await requestMerge(this.platform, access, params.number, body));
  }

  async listConflicts({ access, params, query, signal }: Call<'listConflicts'>): Reply<'listConflicts'> {
    const merge = mergeOf(access.database, await loadPull(this.platform, access, params.number));
    const request = pageAsked(query);
    const wanted = {
      ...merge,
      table: params.table,
      skip: offsetIn(request),
      take: request.limit + 1,
    };
    const { rows, ...meta } = await this.platform.pool.run(conflictTask('listConflictRows'), wanted, {
      slow: true,
      signal,
    });
    return listed(await pageByOffset(request, () => rows), asItIs, meta);
  }

  async getResolution({ actor, access, params }: Call<'getResolution'>): Reply<'getResolution'> {
    const sides = await loadPull(this.platform, access, params.number);
    const saved = await this.platform.prisma.resolution.findFirst({
      where: { pullId: sides.pull.id, userId: actor.id },
    });
    const data = saved && {
      headCommitSha: saved.headCommit,
      baseCommitSha: saved.baseCommit,
      choices: JSON.parse(saved.choices),
    };
    return { data: data && appliesTo(data, sides) ? data : null };
  }

  async saveResolution({ actor, access, params, body }: Call<'saveResolution'>): Reply<'saveResolution'> {
    const { prisma } = this.platform;
    const key = { pullId: (await findPull(prisma, access, params.number)).id, userId: actor.id };
    const update = {
      headCommit: body.headCommitSha,
      baseCommit: body.baseCommitSha,
      choices: JSON.stringify(body.choices),
    };
    await prisma.resolution.upsert({
      where: { pullId_userId: key },
      create: { ...key, ...update },
      update,
      select: { pullId: true },
    });
  }

  async updateBranch({ access, params: { number }, body }: Call<'updateBranch'>): Reply<'updateBranch'> {
    return accepted(await requestBranchUpdate(this.platform, access, { number, ...body }));
  }

  async revertPull({ access, params }: Call<'revertPull'>): Reply<'revertPull'> {
    return accepted(await requestRevert(this.platform, access, params.number));
  }

  async queryMergeResult({ access, params, body, signal }: Call<'queryMergeResult'>): Reply<'queryMergeResult'> {
    const sides = await loadPull(this.platform, access, params.number);
    return { data: { ...(await queryMergeResult(this.platform, sides, body, signal)), commitSha: sides.head } };
  }
}
