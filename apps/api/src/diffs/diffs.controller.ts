import {
  type Between,
  changeCounts,
  changedRows,
  changedTables,
  columnSummaries,
  dataRefusal,
  historyTask,
  openPullBetween,
  type Platform,
  relate,
} from '@rowhouse/platform';
import { diffRoutes } from '../contract/diffs.ts';
import type { Call, Reply } from '../http/call.ts';
import { asItIs, listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { RangesService } from './ranges.service.ts';

const UNCOUNTED = { rowsAdded: null, rowsDeleted: null, rowsModified: null, cellsModified: null };
const COMPARED_COMMITS = 250;

const ends = ({ from, to }: Between) => ({ fromCommitSha: from, toCommitSha: to });

@Serves(diffRoutes)
export class DiffsController {
  constructor(
    @InjectPlatform() private readonly platform: Platform,
    private readonly ranges: RangesService,
  ) {}

  async compare({ access, query }: Call<'compare'>): Reply<'compare'> {
    const { platform } = this;
    const sides = await this.ranges.sides(access, query.base, query.head, query.headDatabase);
    const { snapshots, head, base, source } = sides;
    const branches = {
      databaseId: access.database.id,
      fromDatabaseId: source.database.id,
      fromBranch: query.head,
      toBranch: query.base,
    };
    const { mergeBase, ahead, behind } = await relate(platform, sides);
    const [commits, { refusal, conflicts }, open] = await Promise.all([
      platform.pool.run(historyTask('readLog'), {
        snapshots,
        commit: head,
        excluded: base,
        skip: 0,
        take: COMPARED_COMMITS,
      }),
      dataRefusal(platform, access.database, sides),
      openPullBetween(platform.prisma, branches),
    ]);
    const verdict = {
      mergeable: !refusal,
      message: refusal?.message ?? 'These can be merged without conflicts.',
      conflicts,
    };
    const history = {
      baseCommitSha: base,
      headCommitSha: head,
      mergeBaseSha: mergeBase,
      aheadBy: ahead,
      behindBy: behind,
      commits,
    };
    return { data: { ...history, ...verdict, openPullNumber: open?.number ?? null } };
  }

  async getDiff({ access, query }: Call<'getDiff'>): Reply<'getDiff'> {
    return this.tables(await this.ranges.between(access, query), query.counts);
  }

  async getPullDiff({ access, params, query }: Call<'getPullDiff'>): Reply<'getPullDiff'> {
    return this.tables(await this.ranges.ofPull(access, params.number, query), query.counts);
  }

  async getDiffRows(call: Call<'getDiffRows'>): Reply<'getDiffRows'> {
    return this.rows(await this.ranges.between(call.access, call.query), call);
  }

  async getPullDiffRows(call: Call<'getPullDiffRows'>): Reply<'getPullDiffRows'> {
    return this.rows(await this.ranges.ofPull(call.access, call.params.number, call.query), call);
  }

  async getDiffColumns({ access, params, query }: Call<'getDiffColumns'>): Reply<'getDiffColumns'> {
    return { data: await columnSummaries(this.platform, await this.ranges.between(access, query), params.table) };
  }

  async getPullDiffColumns({ access, params, query }: Call<'getPullDiffColumns'>): Reply<'getPullDiffColumns'> {
    return {
      data: await columnSummaries(this.platform, await this.ranges.ofPull(access, params.number, query), params.table),
    };
  }

  private async tables(range: Between, withCounts: boolean): Reply<'getDiff'> {
    const tables = await changedTables(this.platform, range);
    const counts = withCounts ? await changeCounts(this.platform, range) : undefined;
    return { data: tables.map((table, at) => ({ ...table, ...(counts?.[at] ?? UNCOUNTED) })), meta: ends(range) };
  }

  private async rows(
    range: Between,
    { params, query, signal }: Call<'getDiffRows' | 'getPullDiffRows'>,
  ): Reply<'getDiffRows'> {
    const { kind, column, key, offset, maxCellLength } = query;
    const wanted = { ...pageAsked(query), table: params.table, kind, column, key, offset, maxCellLength };
    const page = await changedRows(this.platform, range, wanted, signal);
    return listed(page, asItIs, { columns: page.columns, ...ends(range) });
  }
}
