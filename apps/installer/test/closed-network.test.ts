// An instance behind a public name that it cannot resolve, on a network that has nothing but a mail server.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MemoryStore } from '@rowhouse/chunks';
import { createCommit, RootValue } from '@rowhouse/history';
import { openRemote, parseRemoteUrl, pushRefs } from '@rowhouse/remotes';
import { CHECKOUT, freePort, InstalledInstance, runProgram, scratchFolder } from '@rowhouse/test-support';
import { SMTP_LOGIN, startMailServer } from '@rowhouse/test-support/receivers';
import { afterAll, beforeAll, expect, it } from 'vitest';

const [port, mail] = [await freePort(), await startMailServer()];
const instance = new InstalledInstance(scratchFolder(), port);
const publicUrl = `http://data.example.test:${port}`;
const [hosts, notAFolder] = ['hosts', 'a-file'].map((name) => join(scratchFolder(), name));

const watcher = join(import.meta.dirname, 'fixtures', 'watch-network.cjs');
const watched = (...command) =>
  runProgram('env', [`NODE_OPTIONS=--require "${watcher}"`, `WATCHED_HOSTS=${hosts}`, ...command]);

beforeAll(async () => {
  writeFileSync(notAFolder, '');
  await watched(
    ...[join(CHECKOUT, 'installer'), '--skip-build', `--dir=${instance.dir}`, `--port=${port}`, '--log-level=debug'],
    ...[`--public-url=${publicUrl}`, `--backup-to=${notAFolder}`, '--default-user-email=admin@example.test'],
    ...['--smtp-host=127.0.0.1', `--smtp-port=${mail.port}`, '--smtp-insecure-tls', '--no-reply-email=a@example.test'],
    ...[`--smtp-username=${SMTP_LOGIN.username}`, `--smtp-password=${SMTP_LOGIN.password}`],
  );
  await watched(join(instance.dir, 'start.sh'));
});
afterAll(() => instance.stop().then(mail.stop));

it('takes a push by its public name, which is in every clone address', async () => {
  expect(await instance.api('POST', '/databases', { name: 'shop', visibility: 'public' })).toMatchObject({
    clone_url: `${publicUrl}/admin/shop`,
  });
  const store = new MemoryStore();
  const author = { name: 'Test Author', email: 'author@example.test' };
  const commit = createCommit(store, {
    root: RootValue.empty(store).address,
    parents: [],
    message: 'One',
    author,
    time: 1,
  });
  await using remote = await openRemote(parseRemoteUrl(`${publicUrl}/admin/shop`), {
    credentials: { kind: 'password', user: 'admin', password: instance.password },
    // Only the client knows the name.
    guard: { checkUrl() {}, lookup: (_host, _options, done) => done(null, [{ address: '127.0.0.1', family: 4 }]) },
  });
  await pushRefs(store, remote, [{ ref: 'refs/heads/main', to: commit.address }]);
  expect(await instance.api('GET', '/databases/admin/shop/branches')).toMatchObject([
    { head_commit_sha: commit.address },
  ]);
  expect((await fetch(`${instance.url}/repositories/admin/shop`)).status).toBe(200);
});

it('mails the administrator when a scheduled backup fails, signing in with an awkward password', async () => {
  await expect.poll(() => mail.letters, { timeout: 60_000 }).toHaveLength(1);
  const [{ recipients, text }] = mail.letters;
  expect(recipients).toEqual(['admin@example.test']);
  for (const fact of [notAFolder, 'ENOTDIR', publicUrl]) expect(text).toContain(fact);
});

it('logs lines of JSON, with request ids and without secrets', async () => {
  const id = (await fetch(`${instance.url}/api/v2/databases`)).headers.get('x-request-id');
  await instance.stop();
  const log = readFileSync(join(instance.dir, 'run', 'rowhouse.log'), 'utf8');
  const lines = log
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines).toContainEqual(expect.objectContaining({ request: id, route: '/api/v2/databases', status: 200 }));
  const secrets = join(instance.dir, '.secrets');
  for (const name of readdirSync(secrets).filter((one) => /(pass|key).*\.priv/.test(one)))
    expect(log, name).not.toContain(JSON.stringify(readFileSync(join(secrets, name), 'utf8')).slice(1, -1));
});

it('has called no other host, and looked none up', () => {
  const named = new Set(readFileSync(hosts, 'utf8').trim().split('\n'));
  named.delete('localhost');
  expect([...named]).toEqual(['127.0.0.1']);
});
