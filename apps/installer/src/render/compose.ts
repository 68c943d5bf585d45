import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { SECRETS_FOLDER } from '../secrets.ts';
import { attachedFiles } from '../settings/attached-files.ts';
import {
  asEnvironment,
  commonVariables,
  DEFAULT_METRICS_PORT,
  DOCKER_SOCKET,
  jobEngineSocket,
  type Settings,
  type Variables,
} from '../settings/settings.ts';
import { SETTINGS_FILE } from '../settings/settings-file.ts';
import { MYSQL_PORT, PROMETHEUS_PORT, SERVICE_PORT, secretPath, TLS_CERTIFICATE, TLS_KEY } from './container-layout.ts';

/** The user that deploy/Dockerfile makes. */
export const IMAGE_USER = 10_001;
export const LOCAL_IMAGE = 'rowhouse:local';
export const TEMPLATES_FOLDER = 'doltlabapi/templates/email';
const SMTP_CERTIFICATE = 'smtp_client.pem';

/** The services that run Rowhouse's own image. */
export const servicesOf = ({ databaseHost }: Settings): string[] =>
  ['web', 'api', 'remote', 'jobs'].concat(databaseHost ? [] : 'db');

/** Files that only root may read, as a rule, so containers get copies in `.secrets/`. By the name of the copy. */
export function copiedSecrets(settings: Settings): Record<string, string> {
  const { inContainers, tls, smtpCertificate } = settings;
  if (!inContainers) return {};
  return {
    ...(tls && { [TLS_CERTIFICATE]: tls.certificate, [TLS_KEY]: tls.key }),
    ...(smtpCertificate && { [SMTP_CERTIFICATE]: smtpCertificate }),
    ...Object.fromEntries(attachedFiles(settings).map(({ copy, path }) => [copy, path])),
  };
}

/** Compose would otherwise take a `$` in the administrator's text for a variable. */
const literal = (text: string): string => text.split('$').join('$$');

const environmentOf = (variables: Variables): object =>
  Object.fromEntries(Object.entries(asEnvironment(variables)).map(([name, value]) => [name, literal(value)]));
const mounted = (files: readonly string[]): object[] => files.map((source) => ({ source, target: secretPath(source) }));
const healthy = (names: readonly string[]): object =>
  Object.fromEntries(names.map((name) => [name, { condition: 'service_healthy' }]));
const checkedBy = (...command: string[]): object => ({
  healthcheck: { test: ['CMD', ...command], interval: '10s', timeout: '10s', start_period: '120s', retries: 3 },
});
const limitedTo = (megabytes: number, replicas?: number): object => ({
  deploy: { replicas, resources: { limits: { memory: `${megabytes}M`, pids: 512 } } },
});

/** The secrets' owner: whoever runs the installer, unless that is root, who hands them to the image's user. */
const userOf = ({ inContainers }: Settings): string => `${(inContainers && process.getuid?.()) || IMAGE_USER}:0`;

const restarted = (): object => ({
  restart: 'unless-stopped',
  logging: { driver: 'json-file', options: { 'max-size': '20m', 'max-file': '5' } },
});
const confined = (): object => ({ ...restarted(), cap_drop: ['ALL'], security_opt: ['no-new-privileges:true'] });

/** What the job runner alone is given: the settings, to back them up, and the engine, to make containers. */
function jobRunnerAccess(settings: Settings, shared: readonly string[]): [Variables, object] {
  const socket = jobEngineSocket(settings);
  const volumes = [...shared, `./${SETTINGS_FILE}:/instance/${SETTINGS_FILE}:ro`];
  if (!socket) return [{}, { volumes }];
  const group = settings.inContainers ? statSync(socket, { throwIfNoEntry: false })?.gid : undefined;
  // In the long form, an absent socket is an error and not a new folder.
  const mount = { type: 'bind', source: literal(socket), target: DOCKER_SOCKET, bind: { create_host_path: false } };
  return [
    { ROWHOUSE_JOB_ENGINE_SOCKET: DOCKER_SOCKET },
    { volumes: [...volumes, mount], group_add: group ? [String(group)] : undefined },
  ];
}

function rowhouseServices(settings: Settings, secretFiles: readonly string[]): object {
  const { databaseHost, redisUrl, monitoring, sqlPort, jobMemoryMb = 1024 } = settings;
  const copies = copiedSecrets(settings);
  const copyOf = (name: string): string | undefined => (name in copies ? secretPath(name) : undefined);
  const service = (name: string, variables: Variables, more: object): object => ({
    image: settings.image ?? LOCAL_IMAGE,
    ...(!settings.image && { pull_policy: 'never' }),
    command: ['start', '--dir', '/instance', '--only', name],
    user: userOf(settings),
    ...confined(),
    stop_grace_period: '40s',
    environment: environmentOf({
      ...(monitoring && { ROWHOUSE_METRICS_ADDRESS: '0.0.0.0', ROWHOUSE_METRICS_PORT: DEFAULT_METRICS_PORT }),
      ...variables,
    }),
    ...more,
  });
  const answers = (path: string): object =>
    checkedBy('node', '-e', `fetch('http://127.0.0.1:${SERVICE_PORT}${path}').then((r) => process.exit(r.ok ? 0 : 1))`);

  const common = commonVariables(settings);
  const backEnd = (name: string, replicas: number | undefined, variables: Variables = {}, more = {}): object => {
    const all = {
      ...common,
      ROWHOUSE_DB_HOST: databaseHost ?? 'db',
      ROWHOUSE_REDIS_URL: redisUrl ?? 'redis://redis:6379',
      ROWHOUSE_TRUST_PROXY: true,
      ROWHOUSE_SMTP_CLIENT_CERTIFICATE: copyOf(SMTP_CERTIFICATE),
      ...Object.fromEntries(attachedFiles(settings).map(({ variable, copy }) => [variable, copyOf(copy)])),
      ...variables,
    };
    return service(name, all, {
      secrets: mounted(secrets),
      volumes,
      depends_on: healthy([...(databaseHost ? [] : ['db']), ...(redisUrl ? [] : ['redis'])]),
      ...answers(name === 'api' ? '/readyz' : '/healthz'),
      // Room for three workers at their cap at once.
      ...limitedTo(1024 + 3 * jobMemoryMb, replicas),
      ...more,
    });
  };
  const secrets = [
    ...secretFiles,
    ...Object.keys(copies).filter((name) => name !== TLS_CERTIFICATE && name !== TLS_KEY),
  ];
  const hasTemplates =
    settings.emailTemplates || (settings.inContainers && existsSync(join(settings.dir, TEMPLATES_FOLDER)));
  const volumes = [
    'hosted:/instance/data',
    ...(hasTemplates ? [`./${TEMPLATES_FOLDER}:/instance/${TEMPLATES_FOLDER}:ro`] : []),
  ];
  const build = {
    context: `\${ROWHOUSE_HOME:-.}`,
    dockerfile: 'deploy/Dockerfile',
    labels: { build: `\${ROWHOUSE_BUILD:-unknown}` },
    args: settings.baseImage && { BASE_IMAGE: settings.baseImage },
  };
  const sql = sqlPort && {
    ROWHOUSE_SQL_PORT: MYSQL_PORT,
    ROWHOUSE_SQL_TLS_CERTIFICATE: copyOf(TLS_CERTIFICATE),
    ROWHOUSE_SQL_TLS_KEY: copyOf(TLS_KEY),
  };
  const web = { ROWHOUSE_BASE_URL: settings.baseUrl, ROWHOUSE_API_URL: `http://api:${SERVICE_PORT}` };
  return {
    web: service('web', web, {
      ...(!settings.image && { build }),
      ...answers('/healthz'),
      ...limitedTo(1024, settings.webReplicas),
    }),
    api: backEnd('api', settings.apiReplicas),
    remote: backEnd('remote', settings.remoteReplicas, sql || {}, {
      ...(sql && { secrets: mounted([...secretFiles, ...Object.keys(copies)]) }),
    }),
    jobs: backEnd('jobs', settings.jobReplicas, ...jobRunnerAccess(settings, volumes)),
    db: databaseHost
      ? undefined
      : service(
          'db',
          { ROWHOUSE_PORT: MYSQL_PORT },
          {
            secrets: mounted(secretFiles),
            volumes: ['application:/instance/data'],
            ...checkedBy('node', '-e', `require('net').connect(${MYSQL_PORT}, '127.0.0.1', () => process.exit(0))`),
            ...limitedTo(2048),
          },
        ),
  };
}

function envoyService(settings: Settings): object {
  const { port, remotePort, sqlPort, listenAddress, monitoring } = settings;
  const published = (target: number, outside?: number, address = listenAddress): object[] =>
    outside ? [{ target, published: String(outside), host_ip: address }] : [];
  return {
    image: settings.envoyImage ?? 'envoyproxy/envoy:v1.40.0',
    // By default it starts a thread for each of the host's cores, whatever the container's limits.
    entrypoint: [
      'envoy',
      '--disable-hot-restart',
      '--concurrency',
      '4',
      '--log-level',
      'warn',
      '-c',
      '/etc/envoy/envoy.json',
    ],
    user: userOf(settings),
    ...confined(),
    ports: [
      ...published(SERVICE_PORT, port),
      ...published(SERVICE_PORT, remotePort),
      ...published(MYSQL_PORT, sqlPort),
      // Prometheus asks for no password, so only this machine reaches it.
      ...published(PROMETHEUS_PORT, monitoring ? PROMETHEUS_PORT : undefined, '127.0.0.1'),
    ],
    volumes: ['./envoy.json:/etc/envoy/envoy.json:ro'],
    secrets: TLS_KEY in copiedSecrets(settings) ? mounted([TLS_CERTIFICATE, TLS_KEY]) : undefined,
    depends_on: healthy(['web', 'api', 'remote']),
    ...checkedBy('bash', '-c', `: </dev/tcp/127.0.0.1/${SERVICE_PORT}`),
    ...limitedTo(512),
  };
}

function redisService({ redisImage }: Settings): object {
  return {
    image: redisImage ?? 'redis:7.4-alpine',
    // It only wakes workers, so it keeps nothing.
    command: ['redis-server', '--save', '', '--protected-mode', 'no'],
    user: '999:999',
    ...confined(),
    ...checkedBy('redis-cli', 'ping'),
    ...limitedTo(256),
  };
}

function monitoringServices({ prometheusImage, cadvisorImage }: Settings): object {
  return {
    prometheus: {
      image: prometheusImage ?? 'prom/prometheus:v2.53.0',
      command: ['--config.file=/etc/rowhouse/prometheus.yaml', '--storage.tsdb.path=/prometheus'],
      ...confined(),
      volumes: ['./monitoring:/etc/rowhouse:ro', 'prometheus:/prometheus'],
      ...checkedBy('wget', '-q', '-O', '/dev/null', `http://127.0.0.1:${PROMETHEUS_PORT}/-/ready`),
      ...limitedTo(1024),
    },
    // It reads the control groups alone: the engine's socket, which would give it names, would also give it the host.
    cadvisor: {
      image: cadvisorImage ?? 'gcr.io/cadvisor/cadvisor:v0.49.1',
      command: ['--housekeeping_interval=15s'],
      ...restarted(),
      volumes: ['/sys:/sys:ro'],
      ...limitedTo(512),
    },
  };
}

export function renderCompose(settings: Settings, secretFiles: readonly string[]): string {
  const { monitoring, network, databaseHost, redisUrl } = settings;
  const secrets = [...secretFiles, ...Object.keys(copiedSecrets(settings))];
  const compose = {
    // Volumes are named after the project, not the folder, so the folder can be moved.
    name: settings.project ?? 'rowhouse',
    services: {
      envoy: envoyService(settings),
      ...rowhouseServices(settings, secretFiles),
      ...(!redisUrl && { redis: redisService(settings) }),
      ...(monitoring && monitoringServices(settings)),
    },
    networks: network && { default: { name: network } },
    volumes: { hosted: {}, ...(!databaseHost && { application: {} }), ...(monitoring && { prometheus: {} }) },
    secrets: Object.fromEntries(secrets.map((file) => [file, { file: `./${SECRETS_FOLDER}/${file}` }])),
  };
  // Version 1.1 quotes words such as `no`, which older readers take for false.
  const text = stringify(compose, { aliasDuplicateObjects: false, version: '1.1', lineWidth: 0 });
  return `# Written by the installer, from ${SETTINGS_FILE}. Put your own changes in docker-compose.override.yaml.\n${text}`;
}
