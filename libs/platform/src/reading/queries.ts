import type { Address } from '@rowhouse/chunks';
import { mergeOf } from '../databases/merge-settings.ts';
import type { Platform } from '../platform.ts';
import type { PullSides } from '../pulls/pull-sides.ts';
import type { Query, QueryLimits, QueryOutcome } from '../tasks/query.ts';
import { DeadlineError } from '../workers/pool.ts';
import type { Task } from '../workers/task.ts';
import { queryTask } from './tasks.ts';
import type { DatabaseView } from './view.ts';

export interface QueryRequest {
  readonly q: string;
  readonly dialect?: Query['dialect'];
  readonly limit: number;
  readonly timeoutMs: number;
  readonly binary: QueryLimits['binary'];
}

/** Where SQL on `ref` runs: on a branch by its name, so that `active_branch()` knows it, or else on a commit. */
export async function sqlPlace(
  view: DatabaseView,
  ref?: string,
): Promise<Omit<Query, 'sql' | 'limits'> & { commit: Address }> {
  const commit = await view.resolve(ref);
  const name = ref ?? view.defaultBranch ?? '';
  return {
    snapshots: view.snapshots,
    name: view.database.name,
    revision: view.refs.branches.has(name) ? name : commit,
    commit,
  };
}

async function run<Place>(
  { pool, config, tally }: Platform,
  task: Task<Place & Pick<Query, 'sql' | 'dialect' | 'limits'>, QueryOutcome>,
  place: Place,
  request: QueryRequest,
  signal: AbortSignal | undefined,
): Promise<QueryOutcome> {
  const limits = {
    rows: Math.min(request.limit, config.limits.queryRows),
    characters: config.limits.queryBytes,
    binary: request.binary,
  };
  const timeoutMs = Math.min(request.timeoutMs, config.limits.queryTimeoutMs);
  try {
    const input = { ...place, sql: request.q, dialect: request.dialect, limits };
    const outcome = pool.run(task, input, { query: true, timeoutMs, signal });
    return await tally.timing('queries', outcome, ({ status }) => status === 'error');
  } catch (error) {
    if (!(error instanceof DeadlineError)) throw error;
    return { columns: [], rows: [], warnings: [], status: 'timeout', message: error.message };
  }
}

export async function queryAt(
  platform: Platform,
  view: DatabaseView,
  request: QueryRequest & { ref?: string },
  signal?: AbortSignal,
): Promise<QueryOutcome & { commitSha: Address }> {
  const place = await sqlPlace(view, request.ref);
  return { ...(await run(platform, queryTask('runQuery'), place, request, signal)), commitSha: place.commit };
}

export function queryMergeResult(
  platform: Platform,
  sides: PullSides,
  request: QueryRequest & { on: 'merge' | 'head' },
  signal?: AbortSignal,
): Promise<QueryOutcome> {
  const place = {
    name: sides.target.database.name,
    revision: sides.base,
    merged: request.on === 'merge',
    ...mergeOf(sides.target.database, sides),
  };
  return run(platform, queryTask('queryProposal'), place, request, signal);
}
