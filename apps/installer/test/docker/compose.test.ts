// Run by `npm run test:docker`, beside an engine of its own. Each test goes on from the one before.
import { execFile } from 'node:child_process';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { CHECKOUT, freePort, makeCertificate, runProgram, scratchFolder, startPeer } from '@rowhouse/test-support';
import { SMTP_LOGIN, startMailServer } from '@rowhouse/test-support/receivers';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { upload } from '../../../api/test/uploading.ts';
import { DATABASE, doltFor, InstanceAt, trust } from '../journey.ts';
import { importImages } from './images.ts';

const socket = process.env.ROWHOUSE_TEST_ENGINE;
const ENDLESS = 'INSERT INTO fruit SELECT SLEEP(1000)';

describe.runIf(socket)('the Docker runtime', { timeout: 300_000 }, () => {
  let instance: InstanceAt;
  let flags: string[];
  let client: Awaited<ReturnType<typeof doltFor>>;
  let mail: Awaited<ReturnType<typeof startMailServer>>;
  /** This side of the engine's bridge, which containers reach. */
  let gateway: string;

  const docker = async (...args) => (await runProgram('docker', args)).trim();
  const compose = (...args) => promisify(execFile)('docker', ['compose', ...args], { cwd: instance.dir });
  const idOf = async (service) => (await compose('ps', '--quiet', service)).stdout.split('\n')[0];
  const inspect = async (...ids) => JSON.parse(await docker('inspect', ...ids));
  const admin = (...words) => runProgram(join(CHECKOUT, 'bin/rowhouse'), ['admin', ...words, '--dir', instance.dir]);
  const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 250 });
  const jobContainers = async (...more) =>
    (await docker('ps', '--quiet', '--filter=label=rowhouse.job', ...more)).split('\n').filter(Boolean);
  const write = (q, to_branch = 'main') =>
    instance.api('POST', `${DATABASE}/sql-writes`, { from_branch: 'main', to_branch, q });
  const ended = ({ href }) =>
    eventually(async () => {
      const operation = await instance.api('GET', href);
      expect(operation.cancelable).toBe(false);
      return operation;
    });
  const containerOf = ({ id }, attempt = 1) =>
    eventually(async () => {
      const labels = [`job=${id.split('/').at(-1)}`, `attempt=${attempt}`];
      const found = await jobContainers(...labels.map((label) => `--filter=label=rowhouse.${label}`));
      expect(found).toHaveLength(1);
      return found[0];
    });

  async function install(...more) {
    await instance.reinstall(...flags, ...more);
    // There is no cAdvisor to be had without pulling it.
    writeFileSync(join(instance.dir, 'docker-compose.override.yaml'), 'services: {cadvisor: {profiles: [absent]}}');
  }

  beforeAll(async () => {
    gateway = JSON.parse(await docker('network', 'inspect', 'bridge'))[0].IPAM.Config[0].Subnet.replace(/0\/\d+/, '1');
    mail = await startMailServer({}, gateway);
    const { certificate, key } = makeCertificate();
    trust(certificate);
    const port = await freePort();
    instance = new InstanceAt(join(scratchFolder(), 'first'), `https://localhost:${port}`);
    flags = [
      ...importImages(),
      ...['--runtime=docker', `--port=${port}`, `--tls-full-chain-cert=${certificate}`, `--tls-private-key=${key}`],
      ...[`--job-engine-socket=${socket}`, '--job-memory-mb=200', '--job-timeout-seconds=25'],
      ...['--job-concurrency-limit=2', '--doltlabapi-replicas=2', '--monitoring', `--outbound-allow=${gateway}`],
      ...[
        `--smtp-host=${gateway}`,
        `--smtp-port=${mail.port}`,
        '--smtp-insecure-tls',
        '--no-reply-email=a@example.test',
      ],
    ];
    await install(`--smtp-username=${SMTP_LOGIN.username}`, `--smtp-password=${SMTP_LOGIN.password}`);
    await instance.start().catch(async ({ stderr }) => {
      throw new Error(`${stderr.slice(-500)}\n${(await compose('logs', '--tail=10')).stdout}`);
    });
    await instance.api('POST', '/databases', { owner: 'admin', name: 'fruit', visibility: 'public' });
    client = await doltFor(instance, certificate);
  }, 900_000);

  afterEach(async ({ task }) => {
    if (task.result.state === 'fail') console.log((await compose('logs', '--tail=20', 'jobs')).stdout);
    await eventually(async () => expect(await jobContainers('--all')).toEqual([]));
  });
  afterAll(() => mail.stop());

  it('is clean, has no root, publishes only Envoy, and gives the socket only to the job runner', async () => {
    expect((await compose('config', '--quiet')).stderr).toBe('');
    const containers = await inspect(...(await compose('ps', '--quiet')).stdout.trim().split('\n'));
    const those = (test) => containers.filter(test).map(({ Config }) => Config.Labels['com.docker.compose.service']);
    expect(those(({ HostConfig }) => Object.keys(HostConfig.PortBindings ?? {}).length > 0)).toEqual(['envoy']);
    expect(those(({ Mounts }) => Mounts.some(({ Source }) => Source === socket))).toEqual(['jobs']);
    // The published image of Prometheus names its own user.
    expect(those(({ Config }) => !/^[1-9]/.test(Config.User))).toEqual(['prometheus']);
    expect(those(({ HostConfig, State }) => !HostConfig.Memory || State.Health.Status !== 'healthy')).toEqual([]);
  });

  it('takes a push, merges in a container, and gives a clone', async () => {
    expect((await fetch(`${instance.url}/signin`)).status).toBe(200);
    await client.push();
    await ended(await write("INSERT INTO fruit VALUES ('pear')", 'more'));
    const branches = { from_branch: { branch_name: 'more' }, to_branch: { branch_name: 'main' } };
    await instance.api('POST', `${DATABASE}/pulls`, { title: 'Add a pear', ...branches });
    const merge = await instance.api('POST', `${DATABASE}/pulls/1/merge`, {});
    expect(await ended(merge)).toMatchObject({ status: 'succeeded' });
    expect(await client.cloned()).toEqual([{ name: 'apple' }, { name: 'pear' }]);
    const log = (await compose('logs', '--no-log-prefix', 'jobs')).stdout.split('\n');
    const lines = log.filter((line) => line.includes(merge.id.split('/').at(-1))).map((line) => JSON.parse(line));
    expect(lines).toMatchObject([{ container: expect.any(String) }, { type: 'merge', attempts: 1 }]);
  });

  it('sends an awkward SMTP password exactly', async () => {
    await instance.api('POST', '/admin/mail/test', { to: 'someone@example.test' });
    expect(mail.letters).toMatchObject([{ recipients: ['someone@example.test'] }]);
  });

  it('is scraped by Prometheus, in every replica', async () => {
    await eventually(async () => {
      const { data } = await (await fetch('http://127.0.0.1:9090/api/v1/query?query=up{job="rowhouse"}==1')).json();
      expect(
        data.result
          .map(({ metric }) => metric.service)
          .sort()
          .join(),
      ).toBe('api,api,db,jobs,remote,web');
    });
  });

  it('runs two jobs at once, each confined, and ends a container when its job is cancelled', async () => {
    const jobs = [await write(ENDLESS), await write(ENDLESS), await write(ENDLESS)];
    const [first] = await inspect(await containerOf(jobs[0]), await containerOf(jobs[1]));
    expect(first).toMatchObject({
      Config: { User: '10001:0' },
      HostConfig: { NetworkMode: 'none', ReadonlyRootfs: true, Memory: 456 * 2 ** 20 },
      Mounts: [{ Name: 'rowhouse_hosted' }],
    });
    expect(first.Config.Env.join()).not.toContain('ROWHOUSE_');
    expect((await compose('ps', '--quiet')).stdout).not.toContain(first.Id);
    expect(await instance.api('GET', jobs[2].href)).toMatchObject({ status: 'queued' });
    await instance.api('DELETE', jobs[0].href);
    await containerOf(jobs[2]);
    expect(await jobContainers(`--filter=id=${first.Id}`)).toEqual([]);
    for (const { href } of jobs.slice(1)) await instance.api('DELETE', href);
  });

  it('tries a job again if its container is killed, and ends even a frozen one at the limit of time', async () => {
    const job = await write(ENDLESS);
    await docker('kill', await containerOf(job));
    await docker('pause', await containerOf(job, 2));
    expect((await ended(job)).error.detail).toContain('longer than the limit of 25 s');
  });

  it('fails a job that takes too much memory, whether it notices or the kernel ends it', async () => {
    const q = Array.from({ length: 80 }, (_, n) => `SET @v${n} = REPEAT(RANDOM_BYTES(1000), 15000);`).join('');
    expect((await ended(await write(q))).error?.detail).toContain('more than the 200 MB of memory');
    // The job's own watch is the quicker of the two, unless the container's limit is the lower.
    const job = await write(`DO SLEEP(8); ${q}`);
    await docker('update', '--memory=170m', '--memory-swap=170m', await containerOf(job));
    expect((await ended(job)).error?.detail).toContain('more than the 200 MB of memory');
    expect(await docker('events', '--since=5m', '--until=0s', '--filter=event=oom')).toContain('rowhouse.job');
  });

  it("shows an import's progress", async () => {
    const user = { post: (path, body) => instance.api('POST', path, body) };
    const csv = `id,name\n${Array.from({ length: 400_000 }, (_, id) => `${id},row ${id}`).join('\n')}`;
    const into = { table_name: 'many', import_operation: 'create', primary_keys: ['id'] };
    const job = await user.post(`${DATABASE}/imports`, { ...(await upload(user, DATABASE, 'many.csv', csv)), ...into });
    await eventually(async () => expect((await instance.api('GET', job.href)).progress?.rows).toBeGreaterThan(0));
    expect(await ended(job)).toMatchObject({ status: 'succeeded' });
  });

  it('leaves no container behind a runner that is killed, and the next runner takes its jobs up', async () => {
    const jobs = [await write(ENDLESS), await write(ENDLESS)];
    const [, frozen] = [await containerOf(jobs[0]), await containerOf(jobs[1])];
    await docker('pause', frozen);
    const runner = await idOf('jobs');
    await docker('kill', runner);
    await eventually(async () => expect(await jobContainers('--all')).toEqual([frozen]));
    await docker('start', runner);
    for (const job of jobs) {
      await containerOf(job, 2);
      await instance.api('DELETE', job.href);
    }
  });

  it("mirrors stock dolt's SQL server, with a password", async () => {
    const { dolt } = client;
    const folder = await dolt.init(`
      CREATE TABLE t (id INT PRIMARY KEY, body TEXT); INSERT INTO t VALUES (1, REPEAT('long ', 9000));
      CALL dolt_commit('-Am', 'One'); CALL dolt_tag('v1'); CALL dolt_gc();`);
    await dolt.sql(
      folder,
      `CREATE USER reader IDENTIFIED BY 'p $#'; GRANT CLONE_ADMIN ON *.* TO reader;
       INSERT INTO t VALUES (2, 'short'); CALL dolt_commit('-am', 'Two'); INSERT INTO t VALUES (3, 'uncommitted');`,
    );
    const hashes = "SELECT dolt_hashof('main') AS main, dolt_hashof('v1') AS v1";
    const [expected] = await dolt.query(folder, hashes);
    const port = await freePort();
    const ports = [`--port=${await freePort()}`, `--remotesapi-port=${port}`];
    const script = ['-c', 'cd "$0" && exec dolt sql-server --host=127.0.0.1 "$@"', folder, ...ports];
    const server = await startPeer('sh', script, /Server ready/, dolt.env);
    onTestFinished(() => server.stop());
    const mirror = { url: `http://${gateway}:${port}/db`, credentials: { user: 'reader', password: 'p $#' } };
    await instance.api('POST', '/databases', { name: 'copy', mirror });
    await instance.operate('/databases/admin/copy/mirror/updates');
    const rows = async (q) => (await instance.api('POST', '/databases/admin/copy/sql', { ref: 'main', q })).rows;
    expect(await rows(hashes)).toEqual([[expected.main, expected.v1]]);
    expect(await rows('SELECT SUM(LENGTH(body)) FROM t')).toEqual([['45005']]);
  });

  it('keeps its data in a moved folder, and is restored from a backup to empty volumes', async () => {
    const backups = join(scratchFolder(), 'backups');
    expect(await admin('backup', '--to', backups)).toContain('2 databases');
    await expect(admin('restore', '--from', backups)).rejects.toThrow('Stop it first');
    const secret = () => readFileSync(join(instance.dir, '.secrets', 'signing_key.priv'), 'utf8');
    const [key, fruit] = [secret(), [['apple'], ['pear']]];
    await instance.stop();
    const moved = join(dirname(instance.dir), 'moved');
    renameSync(instance.dir, moved);
    instance = new InstanceAt(moved, instance.url);
    await instance.start();
    expect(await instance.rows('SELECT name FROM fruit')).toEqual(fruit);
    await instance.stop();

    instance = new InstanceAt(scratchFolder(), instance.url);
    await install('--project=second', '--smtp-auth-method=disable');
    expect(await admin('restore', '--from', backups)).toContain('Restored 2 databases');
    await install();
    await instance.start();
    expect([secret(), await instance.rows('SELECT name FROM fruit')]).toEqual([key, fruit]);
    expect(await instance.api('GET', `${DATABASE}/pulls/1`)).toMatchObject({ state: 'merged' });
    expect(await admin('doctor')).toContain('ok       admin/fruit');
    await instance.stop();
  });
});
