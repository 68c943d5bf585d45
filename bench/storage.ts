// Bulk writes, diff and merge on one large table, beside dolt. Both must end each step with the same table hash.
import { deepStrictEqual } from 'node:assert';
import { appendFileSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Random, scratchFolder } from '@rowhouse/test-support';
import { type Program, type Server, startServer, type Timing, timeCommand } from './peers.ts';

const { values: options } = parseArgs({ options: { rows: { type: 'string', default: '1000000' } }, strict: false });
const ROWS = Number(options.rows);
const PROGRAMS: readonly Program[] = ['rowhouse', 'dolt'];
const SMALL_CHANGES = 9;

const SCHEMA = `CREATE TABLE wide (id BIGINT PRIMARY KEY, name VARCHAR(40), city VARCHAR(20), grp INT, amount DECIMAL(12,2),
  score DOUBLE, created DATETIME, note VARCHAR(100));`;

function writeCsv(path: string): void {
  const random = new Random(1);
  const line = (id: number): string => {
    const created = new Date(1.5e12 + 1000 * random.int(0, 2e8)).toISOString().slice(0, 19).replace('T', ' ');
    const note = Buffer.from(random.bytes(16)).toString('hex');
    const amount = (random.int(0, 1e6) / 100).toFixed(2);
    return `${id},name ${id},city ${random.int(1, 200)},${random.int(0, 999)},${amount},${random.int(0, 1e4) / 8},${created},${note}\n`;
  };
  const ids = random.shuffled(Array.from({ length: ROWS }, (_, id) => id));
  writeFileSync(path, 'id,name,city,grp,amount,score,created,note\n');
  for (let at = 0; at < ROWS; at += 10_000)
    appendFileSync(
      path,
      ids
        .slice(at, at + 10_000)
        .map(line)
        .join(''),
    );
}

function megabytesIn(folder: string): number {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.reduce((sum, file) => sum + statSync(join(file.parentPath, file.name)).size, 0) / 2 ** 20;
}

async function onBoth<Result>(work: (program: Program) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  for (const program of PROGRAMS) results.push(await work(program));
  return results;
}

const table: Record<string, Record<string, number>> = {};
const ratio = (ours: number, theirs: number): number => Number((ours / theirs).toFixed(2));

function report(title: string, [ours, theirs]: readonly Timing[]): void {
  const times = {
    'rowhouse ms': Math.round(ours.ms),
    'dolt ms': Math.round(theirs.ms),
    ratio: ratio(ours.ms, theirs.ms),
  };
  table[title] = theirs.cpuMs >= 100 ? { ...times, 'cpu ratio': ratio(ours.cpuMs, theirs.cpuMs) } : times;
}

const scratch = scratchFolder();
const repository = (program: Program): string => join(scratch, program, 'bench');
writeCsv(join(scratch, 'wide.csv'));
writeFileSync(join(scratch, 'wide.sql'), SCHEMA);
const imports = await onBoth(async (program) => {
  mkdirSync(repository(program), { recursive: true });
  await timeCommand(program, repository(program), ['init', '--name', 'Bench', '--email', 'bench@example.test']);
  return timeCommand(program, repository(program), [
    'table',
    'import',
    '-c',
    '-s',
    '../../wide.sql',
    'wide',
    '../../wide.csv',
  ]);
});
report('table import, shuffled', imports);

const servers = new Map<Program, Server>();
const run = (...statements: string[]) => onBoth((program) => (servers.get(program) as Server).time(...statements));
const commit = "CALL dolt_commit('-Am', 'change')";

async function agree(query: string) {
  const answers = await run(query);
  deepStrictEqual(answers[0].rows, answers[1].rows, `Rowhouse and dolt answer differently: ${query}`);
  return answers;
}

async function measureWrite(statement: string): Promise<Timing[]> {
  const timings = await run(statement);
  await agree("SELECT dolt_hashof_table('wide')");
  return timings;
}

function medians(rounds: readonly Timing[][]): Timing[] {
  return PROGRAMS.map((_, at) => rounds.map((round) => round[at]).sort((a, b) => a.ms - b.ms)[rounds.length >> 1]);
}

async function measureSmallChanges(): Promise<void> {
  const [diffs, merges]: Timing[][][] = [[], []];
  for (let round = 0; round < SMALL_CHANGES; round++) {
    const ids = Array.from({ length: 10 }, (_, at) => Math.floor((at * ROWS) / 10) + round);
    await run(`CALL dolt_checkout('-b', 'small${round}')`, `UPDATE wide SET grp = -1 WHERE id IN (${ids})`, commit);
    await run("CALL dolt_checkout('main')", `UPDATE wide SET name = 'edited' WHERE id IN (${ids})`, commit);
    diffs.push(await agree(`SELECT to_id, from_grp, to_grp FROM dolt_diff('main...small${round}', 'wide')`));
    merges.push(await measureWrite(`CALL dolt_merge('small${round}')`));
  }
  report('diff of 10 rows', medians(diffs));
  report('merge of 10 rows with 10', medians(merges));
}

try {
  for (const program of PROGRAMS) servers.set(program, await startServer(program, join(scratch, program)));
  await run('USE bench', commit, "CALL dolt_checkout('-b', 'other')");
  await run('UPDATE wide SET score = score + 1 WHERE id % 15 = 0', commit, "CALL dolt_checkout('main')");
  report('UPDATE of every tenth row', await measureWrite('UPDATE wide SET amount = amount + 1 WHERE id % 10 = 0'));
  await run(commit);
  report(
    'dolt_diff_stat of that',
    await agree("SELECT rows_modified, cells_modified FROM dolt_diff_stat('HEAD~1', 'HEAD')"),
  );
  report('merge of that with every fifteenth', await measureWrite("CALL dolt_merge('other')"));
  report('CREATE INDEX on an integer', await measureWrite('CREATE INDEX by_grp ON wide (grp)'));
  report('CREATE INDEX on text', await measureWrite('CREATE INDEX by_name ON wide (name)'));
  await run(commit);
  await measureSmallChanges();
  report('DELETE of every tenth row, indexed', await measureWrite('DELETE FROM wide WHERE id % 10 = 3'));
  const [ours, theirs] = [...servers.values()].map((server) => Math.round(server.peakMegabytes()));
  console.log(`Peak memory of the server: Rowhouse ${ours} MB, dolt ${theirs} MB`);
} finally {
  for (const server of servers.values()) await server.stop();
}

report('gc', await onBoth((program) => timeCommand(program, repository(program), ['gc'])));
const [ours, theirs] = PROGRAMS.map((program) => Math.round(megabytesIn(join(repository(program), '.dolt/noms'))));
console.log(`On disk after gc: Rowhouse ${ours} MB, dolt ${theirs} MB`);
console.log(`${ROWS.toLocaleString('en')} rows of 8 columns; a ratio is Rowhouse's time over dolt's`);
console.table(table);
