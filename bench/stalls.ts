// The longest that a reader and a writer wait while another connection does bulk work on the same table.
import { setTimeout as sleep } from 'node:timers/promises';
import { createConnection } from 'mysql2/promise';
import { number, scratchCopy } from './options.ts';
import { PROGRAMS, Servers } from './peers.ts';
import { timed } from './report.ts';
import { committedWide } from './wide-table.ts';

const ROWS = number('rows', 1_000_000);
const COMMIT = "CALL dolt_commit('-Am', 'change')";
const PAUSE_MS = 20;
const MAX_PROBES = 100_000;

const STEPS: Readonly<Record<string, readonly string[]>> = {
  'UPDATE of every tenth row': ['UPDATE wide SET amount = amount + 1 WHERE id % 10 = 0', COMMIT],
  merge: ["CALL dolt_merge('other')"],
  'CREATE INDEX': ['CREATE INDEX by_grp ON wide (grp)', COMMIT],
  'UPDATE of that index': ['UPDATE wide SET grp = grp + 1 WHERE id % 10 = 0', COMMIT],
  gc: ['CALL dolt_gc()'],
};

let nextId = ROWS;
const read = (): string => `SELECT name FROM wide WHERE id = ${nextId % ROWS}`;
const write = (): string => `INSERT INTO wide (id) VALUES (${nextId++})`;

async function longestWait(port: number, statement: () => string, until: AbortSignal): Promise<number> {
  const connection = await createConnection({ host: '127.0.0.1', port, user: 'root', database: 'bench' });
  let longest = 0;
  try {
    for (let probes = 0; probes < MAX_PROBES && !until.aborted; probes++) {
      longest = Math.max(longest, await timed(() => connection.query(statement())));
      await sleep(PAUSE_MS);
    }
  } finally {
    connection.destroy();
  }
  return Math.round(longest);
}

const original = await committedWide(ROWS);
await using servers = await Servers.start(PROGRAMS, () => scratchCopy(original));
await servers.run('USE bench', "CALL dolt_checkout('-b', 'other')");
await servers.run('UPDATE wide SET score = score + 1 WHERE id % 15 = 0', COMMIT, "CALL dolt_checkout('main')");
const table: Record<string, object> = {};
for (const [at, server] of servers.all.entries()) {
  for (const [title, statements] of Object.entries(STEPS)) {
    const done = new AbortController();
    const [{ ms }, reader, writer] = await Promise.all([
      server.time(...statements).finally(() => done.abort()),
      longestWait(server.port, read, done.signal),
      // A merge is refused if rows are uncommitted when it starts.
      sleep(PAUSE_MS).then(() => longestWait(server.port, write, done.signal)),
    ]);
    await server.time("CALL dolt_commit('-Am', 'rows', '--skip-empty')");
    table[`${title}, ${PROGRAMS[at]}`] = { 'work ms': Math.round(ms), 'reader waits': reader, 'writer waits': writer };
  }
}
console.table(table);
