import { errorOf, hasEnded, type JobStatusRow, progressOf, type QueuedJob, resultOf } from '@rowhouse/platform';
import type { Data } from '../http/call.ts';
import { problem } from '../http/problems.ts';

export function operationId({ database, uuid }: QueuedJob): string {
  return `repositoryOwners/${database.owner.name}/repositories/${database.name}/jobs/${uuid}`;
}

/** The link has no host, so that it holds under whichever name the client reached us by. */
export function accepted(job: QueuedJob): { data: { id: string; href: string } } {
  const id = operationId(job);
  return { data: { id, href: `/api/v2/operations/${id}` } };
}

export function presentOperation(database: QueuedJob['database'], job: JobStatusRow): Data<'getOperation'> {
  const [error, result] = [errorOf(job), resultOf(job)];
  return {
    ...job,
    id: operationId({ database, uuid: job.uuid }),
    creator: job.creator.name,
    cancelable: !hasEnded(job),
    progress: progressOf(job),
    error: error && problem(error.code, error.message),
    result: result && {
      pullId: result.pullNumber?.toString() ?? null,
      commitSha: result.commit ?? null,
      database: result.database ?? null,
      message: result.message ?? null,
    },
  };
}
