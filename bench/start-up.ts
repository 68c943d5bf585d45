// How soon the command line answers and the SQL server listens, and the server's idle memory, beside dolt.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { number, scratchCopy } from './options.ts';
import { inTurn, PROGRAMS, type Program, startServer, type Timing, timeCommand } from './peers.ts';
import { medianTiming, printComparison } from './report.ts';
import { committedWide } from './wide-table.ts';

const RUNS = Array.from({ length: 7 });
const POINT_QUERY = 'SELECT name FROM wide WHERE id = 5';
const COMMANDS = { status: ['status'], 'log -n 1': ['log', '-n', '1'], 'sql -q, one row': ['sql', '-q', POINT_QUERY] };

const original = await committedWide(number('rows', 1_000_000));
const folders = new Map(PROGRAMS.map((program) => [program, scratchCopy(original)]));
const timings = new Map<string, Timing[]>();

async function compare(title: string, run: (program: Program, folder: string) => Promise<Timing>): Promise<void> {
  const measure = async ([program, folder]: [Program, string]) =>
    medianTiming(await inTurn(RUNS, () => run(program, folder)));
  timings.set(title, await inTurn([...folders], measure));
}

async function firstAnswer(program: Program, folder: string, idleSeconds = 0): Promise<Timing & { megabytes: number }> {
  const start = performance.now();
  const server = await startServer(program, folder);
  try {
    await server.time('USE bench', POINT_QUERY);
    const timing = { ms: performance.now() - start, cpuMs: server.cpuMs() };
    await sleep(idleSeconds * 1000);
    return { ...timing, megabytes: Math.round(server.residentMegabytes()) };
  } finally {
    await server.stop();
  }
}

for (const [title, args] of Object.entries(COMMANDS))
  await compare(title, (program, folder) => timeCommand(program, join(folder, 'bench'), args));
await compare('sql-server, to its first row', firstAnswer);
printComparison(timings);
for (const [program, folder] of folders)
  console.log(`Idle memory of ${program} sql-server: ${(await firstAnswer(program, folder, 5)).megabytes} MB`);
