import {
  DatabaseView,
  errorOf,
  findJob,
  hasEnded,
  type Platform,
  queryAt,
  requestBranchMerge,
  requestSqlWrite,
  resultOf,
} from '@rowhouse/platform';
import { v1DataRoutes } from '../contract/v1.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { echo } from './echo.ts';

const LIMITS = { limit: 1000, timeoutMs: 30_000, binary: 'hex' } as const;

@Serves(v1DataRoutes)
export class V1DataController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  v1Query(call: Call<'v1Query'>): Reply<'v1Query'> {
    return this.v1QueryRef({ ...call, params: { ref: '' } });
  }

  async v1QueryRef({ access, params, query: { q }, signal }: Call<'v1QueryRef'>): Reply<'v1QueryRef'> {
    const view = await DatabaseView.open(this.platform, access.database);
    const ref = params.ref || undefined;
    const { status, message, columns, rows } = await queryAt(this.platform, view, { q, ref, ...LIMITS }, signal);
    return {
      ...echo(access),
      queryExecutionStatus: status === 'success' ? 'Success' : status === 'row_limit' ? 'RowLimit' : 'Error',
      queryExecutionMessage: message,
      commitRef: ref ?? view.defaultBranch ?? '',
      sqlQuery: q,
      schema: columns.map(({ name, type }) => ({ columnName: name, columnType: type })),
      rows: rows.map((cells) => Object.fromEntries(columns.map(({ name }, at) => [name, cells[at]]))),
    };
  }

  async v1Write({ access, params, query, body }: Call<'v1Write'>): Reply<'v1Write'> {
    const sql = query.q || body.query;
    const branches = { fromBranch: params.from, toBranch: params.to };
    const { uuid } = await (sql
      ? requestSqlWrite(this.platform, access, { ...branches, sql })
      : requestBranchMerge(this.platform, access, branches));
    return {
      ...echo(access),
      queryExecutionStatus: 'Success',
      queryExecutionMessage: '',
      fromBranchName: params.from,
      toBranchName: params.to,
      query: sql ?? '',
      operationName: `operations/${uuid}`,
    };
  }

  async v1GetWrite({ actor, query }: Call<'v1GetWrite'>): Reply<'v1GetWrite'> {
    const { job, access } = await findJob(this.platform.prisma, actor, query.operationName);
    const [error, result] = [errorOf(job), resultOf(job)];
    const resDetails = {
      queryExecutionStatus: error ? 'Error' : 'Success',
      queryExecutionMessage: error?.message ?? result?.message ?? '',
      ownerName: access.database.owner.name,
      repositoryName: access.database.name,
      fromCommitId: result?.previousCommit ?? '',
      toCommitId: result?.commit ?? '',
    } as const;
    return { Id: `operations/${job.uuid}`, done: hasEnded(job), resDetails: hasEnded(job) ? resDetails : undefined };
  }
}
