import {
  type Access,
  acceptCheckChanges,
  checksAreRequired,
  currentRun,
  findCheckRun,
  listCheckRuns,
  loadPull,
  mayAcceptChanges,
  type Platform,
  type PullSides,
  type RunState,
  requestBranchChecks,
  rerunPullChecks,
  resultsOf,
} from '@rowhouse/platform';
import { checkRoutes } from '../contract/checks.ts';
import type { Call, Data, Reply } from '../http/call.ts';
import { listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { operationId } from '../operations/presenters.ts';

function presentRun({ database }: Access, run: RunState): Data<'listCheckRuns'> {
  const commits = { headCommitSha: run.headCommit, baseCommitSha: run.baseCommit };
  return { ...run, ...commits, operationId: operationId({ database, uuid: run.jobUuid }) };
}

@Serves(checkRoutes)
export class ChecksController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listCheckRuns({ access, query }: Call<'listCheckRuns'>): Reply<'listCheckRuns'> {
    const filter = { branch: query.branch, headCommit: query.commit };
    return listed(await listCheckRuns(this.platform.prisma, access, filter, pageAsked(query)), (run) =>
      presentRun(access, run),
    );
  }

  async getCheckRun({ access, params }: Call<'getCheckRun'>): Reply<'getCheckRun'> {
    const run = await findCheckRun(this.platform.prisma, access, params.id);
    return { data: { ...presentRun(access, run), results: await resultsOf(this.platform.prisma, run) } };
  }

  async runChecks({ access, body }: Call<'runChecks'>): Reply<'runChecks'> {
    const id = await requestBranchChecks(this.platform, access, body.branch);
    return { data: presentRun(access, await findCheckRun(this.platform.prisma, access, id)) };
  }

  async getPullChecks({ access, params }: Call<'getPullChecks'>): Reply<'getPullChecks'> {
    return this.describe(access, await loadPull(this.platform, access, params.number));
  }

  async rerunPullChecks({ access, params }: Call<'rerunPullChecks'>): Reply<'rerunPullChecks'> {
    const sides = await loadPull(this.platform, access, params.number);
    await rerunPullChecks(this.platform, access, sides);
    return this.describe(access, sides);
  }

  async acceptCheckChanges({ access, params, body }: Call<'acceptCheckChanges'>): Reply<'acceptCheckChanges'> {
    const sides = await loadPull(this.platform, access, params.number);
    await acceptCheckChanges(this.platform, access, sides, body.runId);
    return this.describe(access, sides);
  }

  private async describe(access: Access, sides: PullSides): Reply<'getPullChecks'> {
    const run = await currentRun(this.platform, sides);
    const required = await checksAreRequired(this.platform, sides);
    return {
      data: { run: run ? presentRun(access, run) : null, required, canAccept: mayAcceptChanges(access, sides) },
    };
  }
}
