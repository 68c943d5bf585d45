import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import {
  CHECKOUT,
  freePort,
  lacks,
  makeCertificate,
  runProgram,
  scratchFolder,
  startPeer,
} from '@rowhouse/test-support';
import { createConnection } from 'mysql2/promise';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { doltFor, InstanceAt, trust } from './journey.ts';

const { certificate, key } = makeCertificate();
const [port, sqlPort, metricsPort] = [await freePort(), await freePort(), await freePort()];
const instance = new InstanceAt(scratchFolder(), `https://localhost:${port}`);
const monitoring = (name) => join(instance.dir, 'monitoring', name);

beforeAll(async () => {
  trust(certificate);
  await instance.reinstall(
    ...[`--port=${port}`, `--sql-port=${sqlPort}`, `--metrics-port=${metricsPort}`, '--monitoring'],
    ...['--https', `--tls-full-chain-cert=${certificate}`, `--tls-private-key=${key}`],
  );
  await instance.start();
  await instance.api('POST', '/databases', { owner: 'admin', name: 'fruit', visibility: 'public' });
});

afterAll(() => instance.stop());

it('serves pages over TLS, and sends a client in the clear there', async () => {
  const response = await fetch(`http://localhost:${port}/signin?next=1`);
  expect([response.status, response.url]).toEqual([200, `${instance.url}/signin?next=1`]);
  // The pages learn this from the API.
  expect((await fetch(`${instance.url}/repositories/admin/absent`)).status).toBe(404);
});

it.skipIf(lacks('dolt'))('takes a push and gives a clone', async () => {
  const dolt = await doltFor(instance, certificate);
  await dolt.push();
  expect(await dolt.cloned()).toEqual([{ name: 'apple' }]);
});

it('demands TLS on the SQL port', async () => {
  const login = { host: '127.0.0.1', port: sqlPort, user: 'admin', password: instance.password };
  await expect(createConnection(login)).rejects.toMatchObject({ errno: 3159 });
  const connection = await createConnection({ ...login, ssl: { ca: readFileSync(certificate) } });
  expect((await connection.query('SELECT 1 AS one'))[0]).toEqual([{ one: 1 }]);
  await connection.end();
});

it('has every metric that the dashboard and the alerts name', async () => {
  const text = await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
  const declared = [...text.matchAll(/^# TYPE (\w+)/gm)].map(([, name]) => name);
  const queries = ['grafana-dashboard.json', 'alerts.yaml']
    .map((name) => readFileSync(monitoring(name), 'utf8'))
    .join();
  const named = [...queries.matchAll(/\b(?:rowhouse|process)_\w+/g)].map(([name]) =>
    name.replace(/_(count|bucket)$/, ''),
  );
  expect(named.length).toBeGreaterThan(12);
  expect(named.filter((name) => !declared.includes(name))).toEqual([]);
  expect(text).toMatch(/rowhouse_request_duration_seconds_count\{part="api",status="201"\} 1/);
  expect((await fetch(`${instance.url}/metrics`)).status).toBe(401);
});

it.skipIf(lacks('promtool'))('is scraped by Prometheus, which accepts the rules and the queries', async () => {
  expect(await runProgram('promtool', ['check', 'config', monitoring('prometheus.yaml')])).toContain('6 rules found');
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [`--config.file=${monitoring('prometheus.yaml')}`, `--storage.tsdb.path=${scratchFolder()}`];
  const prometheus = await startPeer('prometheus', [...flags, `--web.listen-address=${address}`], /ready to receive/);
  onTestFinished(() => prometheus.stop());
  const ask = async (query) => (await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)).json();
  for (const { targets } of JSON.parse(readFileSync(monitoring('grafana-dashboard.json'), 'utf8')).panels)
    expect(await ask(targets[0].expr)).toMatchObject({ status: 'success' });
  await vi.waitFor(async () => expect((await ask('rowhouse_databases')).data.result[0].value[1]).toBe('1'), {
    timeout: 60_000,
    interval: 500,
  });
});

it("signs in Rowhouse's own command line, which then pushes and clones", async () => {
  const folder = scratchFolder();
  const { NODE_OPTIONS: _, ...inherited } = process.env;
  const run = (words, trusted = certificate) =>
    promisify(execFile)(join(CHECKOUT, 'bin/rowhouse'), words, {
      cwd: folder,
      env: { ...inherited, DOLT_ROOT_PATH: home, NODE_EXTRA_CA_CERTS: trusted },
    });
  const [home, url] = [scratchFolder(), `${instance.url}/admin/herbs`];
  await expect(run(['login', instance.url], '')).rejects.toThrow(/self-signed certificate.*NODE_EXTRA_CA_CERTS/);
  const login = run(['login', instance.url]);
  const key = await new Promise((resolve) =>
    login.child.stdout.once('data', (text) => resolve(/credentials#(\w+)/.exec(text)[1])),
  );
  await instance.api('POST', '/credentials', { public_key: key });
  expect((await login).stdout).toContain(`Signed in to ${instance.url} as admin.`);
  await instance.api('POST', '/databases', { owner: 'admin', name: 'herbs', visibility: 'private' });
  const script = `CREATE DATABASE herbs; USE herbs; CREATE TABLE t SELECT 'sage' AS name; CALL dolt_commit('-Am', 'Sage');
    CALL dolt_remote('add', 'origin', '${url}'); CALL dolt_push('origin', 'main')`;
  await run(['sql', '-q', script]);
  await run(['clone', url, 'copy']);
  expect((await run(['sql', '-r', 'csv', '-q', 'TABLE copy.t'])).stdout).toBe('name\nsage\n');
});
