import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Problem } from '../http/problems.ts';

/** Scripts look for these words. */
function wording({ code, detail }: Problem): string {
  if (code === 'NOT_FOUND' && detail.startsWith('There is no database')) return 'no such repository';
  return code === 'NOT_FOUND' && detail.startsWith('There is no such pull') ? 'no such pull' : detail;
}

/** v1alpha1 answers a refusal with 400, and echoes the names that the route's success would have. */
export function v1Failure({ contract, params }: FastifyRequest, problem: Problem): { status: number; body: object } {
  const { owner, database, number } = (params ?? {}) as Record<string, string | undefined>;
  const fields = contract?.returns instanceof z.ZodObject ? contract.returns.shape : {};
  const noun = 'repository_owner' in fields ? 'repository' : 'database';
  const message = wording(problem);
  const execution =
    'query_execution_status' in fields ? { query_execution_status: 'Error', query_execution_message: message } : {};
  const keepsStatus = !contract || problem.status === 401 || problem.status === 429 || problem.status >= 500;
  const body = {
    status: 'Error',
    message,
    [`${noun}_owner`]: owner,
    [`${noun}_name`]: database,
    pull_id: number,
    ...execution,
  };
  return { status: keepsStatus ? problem.status : 400, body };
}
