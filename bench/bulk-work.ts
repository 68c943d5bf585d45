// Bulk writes, scans, diff and merge on one large table. All programs must end each step with the same table hash.
import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '@rowhouse/test-support';
import { inTurn, type Program, Servers, type Timing, timeCommand } from './peers.ts';
import { medianTiming } from './report.ts';
import { importWide } from './wide-table.ts';

const SMALL_CHANGES = 9;
const COMMIT = "CALL dolt_commit('-Am', 'change')";

/** Each list has an entry for each program. */
export interface BulkWork {
  readonly timings: Map<string, readonly Timing[]>;
  readonly megabytes: Record<string, readonly number[]>;
}

function megabytesIn(folder: string): number {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.reduce((sum, file) => sum + statSync(join(file.parentPath, file.name)).size, 0) / 2 ** 20;
}

async function write(servers: Servers, statement: string): Promise<Timing[]> {
  const timings = await servers.run(statement);
  await servers.agree("SELECT dolt_hashof_table('wide')");
  return timings;
}

async function measureSmallChanges(servers: Servers, rows: number, { timings }: BulkWork): Promise<void> {
  const [diffs, merges]: Timing[][][] = [[], []];
  for (let round = 0; round < SMALL_CHANGES; round++) {
    const ids = Array.from({ length: 10 }, (_, at) => Math.floor((at * rows) / 10) + round);
    const change = (assignment: string): string => `UPDATE wide SET ${assignment} WHERE id IN (${ids})`;
    await servers.run(`CALL dolt_checkout('-b', 'small${round}')`, change('grp = -1'), COMMIT);
    await servers.run("CALL dolt_checkout('main')", change("name = 'edited'"), COMMIT);
    diffs.push(await servers.agree(`SELECT to_id, from_grp, to_grp FROM dolt_diff('main...small${round}', 'wide')`));
    merges.push(await write(servers, `CALL dolt_merge('small${round}')`));
  }
  const medians = (rounds: Timing[][]): Timing[] =>
    rounds[0].map((_, at) => medianTiming(rounds.map((round) => round[at])));
  timings.set('diff of 10 rows', medians(diffs)).set('merge of 10 rows with 10', medians(merges));
}

async function measureStatements(servers: Servers, rows: number, work: BulkWork): Promise<void> {
  const { timings } = work;
  await servers.run('USE bench', COMMIT, "CALL dolt_checkout('-b', 'other')");
  await servers.run('UPDATE wide SET score = score + 1 WHERE id % 15 = 0', COMMIT, "CALL dolt_checkout('main')");
  // Dolt sums as doubles, so the sum is rounded for the comparison.
  const sums = 'SELECT city, COUNT(*), CAST(SUM(amount) AS DECIMAL(20,2)) FROM wide GROUP BY city ORDER BY city';
  timings.set('GROUP BY with a decimal sum', await servers.agree(sums));
  timings.set('LIKE scan', await servers.agree("SELECT COUNT(*) FROM wide WHERE note LIKE '%abc%'"));
  timings.set(
    'UPDATE of every tenth row',
    await write(servers, 'UPDATE wide SET amount = amount + 1 WHERE id % 10 = 0'),
  );
  await servers.run(COMMIT);
  const stat = "SELECT rows_modified, cells_modified FROM dolt_diff_stat('HEAD~1', 'HEAD')";
  timings.set('dolt_diff_stat of that', await servers.agree(stat));
  timings.set('merge of that with every fifteenth', await write(servers, "CALL dolt_merge('other')"));
  timings.set('CREATE INDEX on an integer', await write(servers, 'CREATE INDEX by_grp ON wide (grp)'));
  timings.set('CREATE INDEX on text', await write(servers, 'CREATE INDEX by_name ON wide (name)'));
  await servers.run(COMMIT);
  await measureSmallChanges(servers, rows, work);
  timings.set('DELETE of every tenth row, indexed', await write(servers, 'DELETE FROM wide WHERE id % 10 = 3'));
}

export async function measureBulkWork(programs: readonly Program[], rows: number): Promise<BulkWork> {
  const work: BulkWork = { timings: new Map(), megabytes: {} };
  const { timings, megabytes } = work;
  const scratch = scratchFolder();
  const imports = await inTurn(programs, (program) => importWide(program, join(scratch, program), rows));
  timings.set('table import, shuffled', imports);
  megabytes['peak memory of the import'] = imports.map(({ peakMegabytes }) => peakMegabytes);
  {
    await using servers = await Servers.start(programs, (program) => join(scratch, program));
    await measureStatements(servers, rows, work);
    megabytes['peak memory of the server'] = servers.all.map((server) => server.peakMegabytes());
  }
  const repository = (program: Program): string => join(scratch, program, 'bench');
  const collections = await inTurn(programs, (program) => timeCommand(program, repository(program), ['gc']));
  timings.set('gc', collections);
  megabytes['peak memory of gc'] = collections.map(({ peakMegabytes }) => peakMegabytes);
  megabytes['on disk after gc'] = programs.map((program) => megabytesIn(join(repository(program), '.dolt/noms')));
  rmSync(scratch, { recursive: true });
  return work;
}
