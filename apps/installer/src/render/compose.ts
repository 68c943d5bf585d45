import { stringify } from 'yaml';
import { baseUrlOf, listenAddressOf, SETTINGS_FILE, type Settings } from '../settings.ts';
import { SERVICE_PORT } from './envoy.ts';

const DATABASE_PORT = 3306;

export function renderCompose(settings: Settings, secretFiles: readonly string[]): string {
  const healthy = (...names: string[]): object =>
    Object.fromEntries(names.map((name) => [name, { condition: 'service_healthy' }]));
  const service = (name: string, port: number, more: object): object => ({
    image: 'rowhouse:local',
    command: ['start', '--dir', '/instance', '--only', name],
    restart: 'unless-stopped',
    environment: {
      ROWHOUSE_BASE_URL: baseUrlOf(settings),
      ROWHOUSE_PORT: String(port),
      ROWHOUSE_DB_HOST: 'db',
      ROWHOUSE_API_URL: `http://api:${SERVICE_PORT}`,
      ROWHOUSE_TRUST_PROXY: 'true',
    },
    secrets: secretFiles.map((file) => ({ source: file, target: `/instance/.secrets/${file}` })),
    healthcheck: {
      test: ['CMD', 'node', '-e', `require('net').connect(${port}, '127.0.0.1', () => process.exit(0))`],
      interval: '5s',
      retries: 12,
    },
    ...more,
  });
  const withData = { volumes: ['hosted:/instance/data'], depends_on: healthy('db') };
  const bound = listenAddressOf(settings);
  const compose = {
    name: 'rowhouse',
    services: {
      envoy: {
        image: 'envoyproxy/envoy:v1.40.0',
        command: ['-c', '/etc/envoy/envoy.json'],
        restart: 'unless-stopped',
        ports: [{ target: SERVICE_PORT, published: String(settings.port), host_ip: bound }],
        volumes: ['./envoy.json:/etc/envoy/envoy.json:ro'],
        depends_on: healthy('web', 'api', 'remote'),
      },
      web: service('web', SERVICE_PORT, {}),
      api: service('api', SERVICE_PORT, withData),
      remote: service('remote', SERVICE_PORT, withData),
      jobs: service('jobs', SERVICE_PORT, withData),
      db: service('db', DATABASE_PORT, { volumes: ['application:/instance/data'] }),
    },
    volumes: { hosted: {}, application: {} },
    secrets: Object.fromEntries(secretFiles.map((file) => [file, { file: `./.secrets/${file}` }])),
  };
  return `# Written by the installer, from ${SETTINGS_FILE}.\n${stringify(compose, { aliasDuplicateObjects: false })}`;
}
