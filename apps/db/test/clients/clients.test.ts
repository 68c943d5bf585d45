// Fetches each driver from its package registry, so it runs only under `npm run test:clients`.
import { execFile } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { lacks, scratchFolder } from '@rowhouse/test-support';
import { createConnection } from 'mysql2/promise';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startSqlServerThread } from '../../src/thread.ts';

const PASSWORD = 'secret';
const source = (name) => join(import.meta.dirname, name);
const run = async (cwd, program, ...args) => (await promisify(execFile)(program, args, { cwd })).stdout;

describe.runIf(process.env.ROWHOUSE_TEST_CLIENTS)('real clients', { timeout: 300_000 }, () => {
  const faults = [];
  let server = null;
  let port = '';

  beforeAll(async () => {
    const options = { dataDir: scratchFolder(), host: '127.0.0.1', port: 0, user: 'root', password: PASSWORD };
    const keep = (fault) => faults.push(fault);
    server = await startSqlServerThread(options, { onFault: keep, onDeath: keep });
    port = String(server.port);
    const client = await createConnection({
      host: options.host,
      user: options.user,
      password: PASSWORD,
      port: server.port,
      multipleStatements: true,
    });
    await client.query(`CREATE DATABASE python; CREATE DATABASE go; CREATE DATABASE java; CREATE DATABASE sbtest;
      CREATE USER app IDENTIFIED WITH caching_sha2_password BY '${PASSWORD}'; GRANT ALL ON *.* TO app`);
    await client.end();
  });

  afterAll(async () => {
    await server.close();
    expect(faults).toEqual([]);
  });

  it.skipIf(lacks('python3'))("PyMySQL, with SQLAlchemy's reflection", async () => {
    const folder = scratchFolder();
    await run(folder, 'python3', '-m', 'pip', 'install', '-q', '--target', '.', 'PyMySQL==1.1.2', 'SQLAlchemy==2.0.44');
    copyFileSync(source('reflect.py'), join(folder, 'reflect.py'));
    expect(JSON.parse(await run(folder, 'python3', 'reflect.py', port, PASSWORD))).toEqual({
      tables: ['items', 'kinds'],
      columns: ['id INTEGER', 'kind INTEGER', 'price DECIMAL(8, 2)', 'made DATETIME', 'facts JSON'],
      key: ['id'],
      references: [[['kind'], 'kinds', 'CASCADE']],
      indexes: [['name', true]],
      row: ['it\'s "é" 😀', '12.50', '2024-02-29 01:02:03', { a: [1, null] }],
    });
  });

  it.skipIf(lacks('go'))("Go's driver", async () => {
    const folder = scratchFolder();
    copyFileSync(source('roundtrip.go'), join(folder, 'main.go'));
    await run(folder, 'go', 'mod', 'init', 'roundtrip');
    await run(folder, 'go', 'get', 'github.com/go-sql-driver/mysql@v1.9.3');
    expect(await run(folder, 'go', 'run', '.', port, PASSWORD)).toBe(
      '1 18446744073709551615 2024-02-29T01:02:03.000456Z 00ff27 1 1062\n',
    );
  });

  it.skipIf(lacks('mvn'))("Java's driver, with client and server prepared statements", async () => {
    const folder = scratchFolder();
    await run(
      folder,
      'mvn',
      '-q',
      'dependency:copy',
      '-Dartifact=com.mysql:mysql-connector-j:8.4.0',
      '-DoutputDirectory=.',
    );
    const output = await run(
      folder,
      'java',
      '-cp',
      'mysql-connector-j-8.4.0.jar',
      source('RoundTrip.java'),
      port,
      PASSWORD,
    );
    expect(output).toBe(
      'keys 1 2; 12.50 2024-02-29T01:02:03 true; rows 2; columns id kind price made sold; refers items.kind\n'.repeat(
        2,
      ),
    );
  });

  it.skipIf(lacks('sysbench'))('sysbench, on four connections', async () => {
    const flags = [
      'oltp_read_write',
      '--mysql-host=127.0.0.1',
      `--mysql-port=${port}`,
      '--mysql-user=root',
      `--mysql-password=${PASSWORD}`,
      '--table-size=1000',
    ];
    await run('.', 'sysbench', ...flags, 'prepare');
    expect(await run('.', 'sysbench', ...flags, '--threads=4', '--events=200', '--time=0', 'run')).toMatch(
      /transactions: +200 /,
    );
  });
});
