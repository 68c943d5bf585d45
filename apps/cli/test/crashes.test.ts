import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { CHECKOUT, Dolt, freePort, lacks, Random, runProgram, scratchFolder } from '@rowhouse/test-support';
import { createConnection } from 'mysql2/promise';
import { expect, it } from 'vitest';

const KILLS = Number(process.env.ROWHOUSE_KILLS ?? 4);
const WRITERS = 3;

async function serve(dataDir, port) {
  const server = spawn(join(CHECKOUT, 'bin/rowhouse'), ['sql-server', '--data-dir', dataDir, '--port', String(port)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  await Promise.race([once(server.stdout, 'data'), exited]);
  return { kill: () => server.kill('SIGKILL'), exited };
}

it(`keeps every acknowledged transaction, and no half of one, through ${KILLS} kills`, {
  timeout: KILLS * 30_000,
}, async () => {
  const random = new Random(1);
  const [dataDir, port] = [scratchFolder(), await freePort()];
  const connect = async () =>
    (await createConnection({ host: '127.0.0.1', port, user: 'root', multipleStatements: true })).on('error', () => {});
  const acknowledged = [];
  let lastId = 0;

  for (let round = 0; round <= KILLS; round++) {
    const server = await serve(dataDir, port);
    try {
      const reader = await connect();
      await reader.query(`CREATE DATABASE IF NOT EXISTS d; USE d;
        CREATE TABLE IF NOT EXISTS a (id int PRIMARY KEY, v text, KEY (v(8))); CREATE TABLE IF NOT EXISTS b LIKE a`);
      const [[a, b]] = await reader.query({
        sql: 'SELECT id FROM a ORDER BY id; SELECT id FROM b ORDER BY id',
        rowsAsArray: true,
      });
      expect(a).toEqual(b);
      expect(new Set(acknowledged).difference(new Set(a.flat()))).toEqual(new Set());
      if (round === KILLS) break;

      const killAt = acknowledged.length + random.int(5, 60);
      const write = async (client) => {
        for (;;) {
          const id = ++lastId;
          const row = `VALUES (${id}, REPEAT(MD5(${id}), ${random.int(1, 200)}))`;
          const ending = random.pick(['', '', '', "CALL dolt_commit('-A', '--skip-empty', '-m', 'More')"]);
          await client.query(`USE d; BEGIN; INSERT INTO a ${row}; INSERT INTO b ${row}; COMMIT; ${ending}`);
          if (acknowledged.push(id) === killAt) setTimeout(server.kill, random.int(0, 10));
        }
      };
      const clients = await Promise.all(Array.from({ length: WRITERS }, connect));
      const endings = await Promise.all(
        clients.map((client) => write(client).catch((error) => error.sqlMessage ?? 'lost')),
      );
      expect(endings).toEqual(clients.map(() => 'lost'));
    } finally {
      server.kill();
      await server.exited;
    }
  }

  const folder = join(dataDir, 'd');
  await runProgram('sh', ['-c', 'cd "$0" && "$1" fsck', folder, join(CHECKOUT, 'bin/rowhouse')]);
  if (!lacks('dolt')) await new Dolt().run(folder, ['fsck']);
});
