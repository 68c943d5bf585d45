import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  CHECKOUT,
  freePort,
  lacks,
  makeCertificate,
  scratchFolder,
  startMariaDb,
  startPeer,
  startRedis,
  startS3,
} from '@rowhouse/test-support';
import { createConnection } from 'mysql2/promise';
import { expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { DATABASE, doltFor, InstanceAt, trust } from './journey.ts';

const PEERS = ['envoy', 'redis-server', 'moto_server', 'mariadb-install-db'];
const PASSWORD = 'a $b #c "d"';

async function kept(starting) {
  const peer = await starting;
  onTestFinished(() => peer.stop());
  return peer;
}

/** Runs a service with the command and variables of the compose file, and a data folder of its own, as on another host. */
async function startReplica(dir, name) {
  const { command, environment } = parse(readFileSync(join(dir, 'docker-compose.yaml'), 'utf8')).services[name];
  const port = await freePort();
  const env = {
    ...environment,
    AWS_EC2_METADATA_DISABLED: 'true',
    ROWHOUSE_CONTAINER_ENGINE: '',
    ROWHOUSE_PORT: String(port),
    ROWHOUSE_DATA_DIR: scratchFolder(),
    // Compose's names do not resolve here, and only Envoy serves TLS.
    ROWHOUSE_DB_HOST: '127.0.0.1',
    ROWHOUSE_API_URL: '',
    ROWHOUSE_TLS_CERTIFICATE: '',
    ROWHOUSE_TLS_KEY: '',
  };
  const args = command.map((word) => (word === '/instance' ? dir : word));
  return { name, port, ...(await kept(startPeer(join(CHECKOUT, 'bin', 'rowhouse'), args, /is running/, env))) };
}

/** The generated configuration, with only its addresses and paths changed. */
function startEnvoy(dir, port, replicas) {
  const config = JSON.parse(readFileSync(join(dir, 'envoy.json'), 'utf8').replaceAll('/instance/', `${dir}/`));
  const at = (port_value) => ({ socket_address: { address: '127.0.0.1', port_value } });
  config.static_resources.listeners[0].address = at(port);
  for (const cluster of config.static_resources.clusters) {
    const [group] = cluster.load_assignment.endpoints;
    const service = group.lb_endpoints[0].endpoint.address.socket_address.address;
    group.lb_endpoints = replicas
      .filter(({ name }) => name === service)
      .map((one) => ({ endpoint: { address: at(one.port) } }));
  }
  const path = join(dir, 'envoy-here.json');
  writeFileSync(path, JSON.stringify(config));
  return kept(startPeer('envoy', ['-c', path, '--disable-hot-restart', '--concurrency', '1'], /starting workers/));
}

it.skipIf([...PEERS, 'dolt'].some(lacks))(
  'merges a pull request behind Envoy, over MariaDB, S3 and Redis, while replicas and Redis die',
  { timeout: 300_000 },
  async () => {
    const [mariaDb, s3, redis] = await Promise.all([startMariaDb(), startS3(), startRedis(PASSWORD)].map(kept));
    const root = await createConnection({ host: '127.0.0.1', port: mariaDb.port, user: 'root' });
    await root.query('GRANT ALL ON rowhouse.* TO dolthubapi@localhost IDENTIFIED BY ?', [PASSWORD]);
    await root.end();
    const { certificate, key } = makeCertificate();
    trust(certificate);
    const port = await freePort();
    const instance = new InstanceAt(scratchFolder(), `https://localhost:${port}`);
    await instance.reinstall(
      ...['--runtime=docker', `--port=${port}`, `--tls-full-chain-cert=${certificate}`, `--tls-private-key=${key}`],
      ...[
        '--doltlabdb-host=mariadb',
        `--doltlabdb-port=${mariaDb.port}`,
        `--doltlabdb-dolthubapi-password=${PASSWORD}`,
      ],
      // The services run as plain processes here, with no engine.
      '--job-containers=false',
      ...['--s3-bucket=tables', `--s3-endpoint=${s3.env.ROWHOUSE_S3_ENDPOINT}`],
      ...['--s3-access-key-id=test', '--s3-secret-access-key=test'],
      ...[`--redis-url=${redis.url}`, `--redis-password=${PASSWORD}`],
    );
    const names = ['api', 'remote', 'api', 'remote', 'jobs', 'web'];
    const replicas = await Promise.all(names.map((name) => startReplica(instance.dir, name)));
    await startEnvoy(instance.dir, port, replicas);

    expect((await fetch(`${instance.url}/signin`)).status).toBe(200);
    await instance.api('POST', '/databases', { owner: 'admin', name: 'fruit', visibility: 'public' });
    const dolt = await doltFor(instance, certificate);
    await dolt.push();
    const q = "INSERT INTO fruit VALUES ('pear')";
    await instance.operate(`${DATABASE}/sql-writes`, { from_branch: 'main', to_branch: 'more', q });

    await Promise.all([replicas[0].stop(), replicas[1].stop(), redis.stop()]);
    const side = (branch_name) => ({ database: { owner: 'admin', name: 'fruit' }, branch_name });
    await instance.api('POST', `${DATABASE}/pulls`, {
      title: 'Add a pear',
      from_branch: side('more'),
      to_branch: side('main'),
    });
    await instance.operate(`${DATABASE}/pulls/1/merge`);
    expect(await instance.rows('SELECT name FROM fruit')).toEqual([['apple'], ['pear']]);
    expect(await dolt.cloned()).toEqual([{ name: 'apple' }, { name: 'pear' }]);
    await replicas[4].stop('SIGTERM');
  },
);
