import {
  errorOf,
  type JobStatusRow,
  listJobs,
  type Platform,
  readableBy,
  resultOf,
  userNamed,
} from '@rowhouse/platform';
import { v1JobRoutes } from '../contract/v1.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { operationId } from '../operations/presenters.ts';
import { capitalized, echo, jobStatus, pageAt } from './echo.ts';

/** `sql_write` is `SqlWrite` here. */
const typeName = (type: string): string => type.split('_').map(capitalized).join('');
const typeNamed = (name: string): string => name.replace(/(?<=.)[A-Z]/g, '_$&').toLowerCase();

const common = (job: JobStatusRow) => ({ ...job, creator: job.creator.name, error: errorOf(job)?.message ?? '' });

@Serves(v1JobRoutes)
export class V1JobsController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async v1ListJobs({ access, query }: Call<'v1ListJobs'>): Reply<'v1ListJobs'> {
    const { database } = access;
    const { items, nextToken } = await listJobs(
      this.platform.prisma,
      { databaseId: database.id },
      pageAt(query.pageToken),
    );
    const jobs = items.map((job) => ({
      ...common(job),
      jobId: operationId({ database, uuid: job.uuid }),
      jobType: typeName(job.type),
      status: jobStatus(job),
    }));
    return { ...echo(access), jobs, nextPageToken: nextToken };
  }

  async v1ListOperations({ actor, params, query }: Call<'v1ListOperations'>): Reply<'v1ListOperations'> {
    const { prisma } = this.platform;
    const user = await userNamed(prisma, params.name);
    const where = {
      creatorId: user.id,
      type: query.operationType && typeNamed(query.operationType),
      database: readableBy(actor),
    };
    const { items, nextToken } = await listJobs(prisma, where, pageAt(query.pageToken));
    const operations = items.map((job) => ({
      ...common(job),
      operationName: `users/${user.name}/userOperations/${job.uuid}`,
      operationType: typeName(job.type),
      operationStatus: jobStatus(job),
      metadata: { ...resultOf(job) },
    }));
    return { status: 'Success', operations, nextPageToken: nextToken };
  }
}
