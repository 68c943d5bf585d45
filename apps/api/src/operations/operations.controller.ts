import { cancelJob, findJob, hasEnded, listJobs, type Platform, waitForJob } from '@rowhouse/platform';
import { operationRoutes } from '../contract/operations.ts';
import type { Call, Reply } from '../http/call.ts';
import { listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { presentOperation } from './presenters.ts';

@Serves(operationRoutes)
export class OperationsController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listOperations({ access: { database }, query }: Call<'listOperations'>): Reply<'listOperations'> {
    const page = await listJobs(this.platform.prisma, { databaseId: database.id }, pageAsked(query));
    return listed(page, (job) => presentOperation(database, job));
  }

  async getOperation({ actor, params, query: { waitMs }, signal }: Call<'getOperation'>): Reply<'getOperation'> {
    const { job, access } = await findJob(this.platform.prisma, actor, params.operation);
    const wait = waitMs > 0 && !hasEnded(job);
    const latest = wait ? await waitForJob(this.platform, job.uuid, { timeoutMs: waitMs, signal }) : job;
    return { data: presentOperation(access.database, latest) };
  }

  async cancelOperation({ actor, params }: Call<'cancelOperation'>): Reply<'cancelOperation'> {
    const { job, access } = await findJob(this.platform.prisma, actor, params.operation);
    await cancelJob(this.platform, access, job);
  }
}
