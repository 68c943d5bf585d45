import {
  type Access,
  badPageToken,
  contentsTask,
  DatabaseView,
  found,
  type Platform,
  pageByOffset,
  queryAt,
  requestSqlWrite,
  rowHistoryTask,
  tableRows,
} from '@rowhouse/platform';
import { dataRoutes } from '../contract/data.ts';
import type { Call, Reply } from '../http/call.ts';
import { asItIs, listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { accepted } from '../operations/presenters.ts';

@Serves(dataRoutes)
export class DataController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async getContents({ access, query }: Call<'getContents'>): Reply<'getContents'> {
    const { pool, results } = this.platform;
    const at = await this.at(access, query.ref);
    const contents = await results.get(`contents ${at.commit}`, () => pool.run(contentsTask('readContents'), at));
    return { data: { ...contents, commitSha: at.commit } };
  }

  async getSchema({ access, query }: Call<'getSchema'>): Reply<'getSchema'> {
    return { data: await this.platform.pool.run(contentsTask('describeTables'), await this.at(access, query.ref)) };
  }

  async getTable({ access, params: { table }, query }: Call<'getTable'>): Reply<'getTable'> {
    const [data] = await this.platform.pool.run(contentsTask('describeTables'), {
      ...(await this.at(access, query.ref)),
      table,
    });
    return { data };
  }

  /** A token names its commit, so that a push shifts no later page. */
  async listRows({ access, params: { table }, query, signal }: Call<'listRows'>): Reply<'listRows'> {
    const [, commit, position] = /^([0-9a-v]{32})\.(\d{1,15})$/.exec(query.pageToken ?? '') ?? [];
    if (query.pageToken && !commit) throw badPageToken();
    const at = await this.at(access, commit ?? query.ref);
    const offset = Number(position ?? 0) + (query.offset ?? 0);
    const { limit, where, sort, order } = query;
    const wanted = { ...at, name: access.database.name, table, offset, limit, where, sort, order };
    const { rows, columns, total } = await tableRows(this.platform, wanted, signal);
    const blamed = { ...at, table, keys: rows.map(({ key }) => key) };
    const blame = query.blame
      ? await this.platform.pool.run(rowHistoryTask('blameRows'), blamed, { slow: true, signal })
      : undefined;
    const items = rows.map((row, place) => ({ ...row, blame: blame?.rows[place] }));
    const nextToken =
      rows.length > 0 && offset + rows.length < total ? `${at.commit}.${offset + rows.length}` : undefined;
    return listed({ items, nextToken }, asItIs, { columns, total, commitSha: at.commit, commits: blame?.commits });
  }

  async getRowHistory({ access, params: { table }, query, signal }: Call<'getRowHistory'>): Reply<'getRowHistory'> {
    const row = { ...(await this.at(access, query.ref)), table, key: query.key, column: query.column };
    const meta = { columns: [] as string[] };
    const page = await pageByOffset(pageAsked(query), async (window) => {
      const history = await this.platform.pool.run(
        rowHistoryTask('rowHistory'),
        { ...row, ...window },
        { slow: true, signal },
      );
      meta.columns = history.columns;
      return history.revisions;
    });
    return listed(page, asItIs, meta);
  }

  async getDoc({ access, params, query }: Call<'getDoc'>): Reply<'getDoc'> {
    const doc = await this.platform.pool.run(contentsTask('readDoc'), {
      ...(await this.at(access, query.ref)),
      name: params.doc,
    });
    return { data: found(doc, `There is no doc ${params.doc} at this commit.`) };
  }

  async putDoc({ access, params: { doc }, body: { branch, text, message } }: Call<'putDoc'>): Reply<'putDoc'> {
    const script =
      text === null
        ? { sql: 'DELETE FROM dolt_docs WHERE doc_name = ?', parameters: [doc], message: message ?? `Delete ${doc}` }
        : { sql: 'REPLACE INTO dolt_docs VALUES (?, ?)', parameters: [doc, text], message: message ?? `Update ${doc}` };
    return accepted(await requestSqlWrite(this.platform, access, { ...script, fromBranch: branch, toBranch: branch }));
  }

  async getQuery({ access, query, signal }: Call<'getQuery'>): Reply<'getQuery'> {
    return {
      data: await queryAt(this.platform, await DatabaseView.open(this.platform, access.database), query, signal),
    };
  }

  postQuery(call: Call<'postQuery'>): Reply<'postQuery'> {
    return this.getQuery({ ...call, query: call.body, body: undefined });
  }

  async writeSql({ access, body: { q, ...write } }: Call<'writeSql'>): Reply<'writeSql'> {
    return accepted(await requestSqlWrite(this.platform, access, { ...write, sql: q }));
  }

  private async at({ database }: Access, ref: string | undefined) {
    return (await DatabaseView.open(this.platform, database)).at(ref);
  }
}
