import { isIP } from 'node:net';
import { isAbsolute, relative } from 'node:path';
import { attachedFiles } from './attached-files.ts';
import { type Given, SETTINGS } from './catalog.ts';

export const DEFAULT_METRICS_PORT = 7770;

/** What was given, with the defaults that more than one file needs. */
export interface Settings extends Given {
  readonly dir: string;
  readonly host: string;
  readonly port: number;
  /** Undefined means every address. */
  readonly listenAddress: string | undefined;
  readonly baseUrl: string;
  readonly trustProxy: boolean;
  readonly inContainers: boolean;
  readonly tls: { readonly certificate: string; readonly key: string } | undefined;
  readonly variables: Readonly<Record<string, string>>;
}

/** An instance named by a loopback address is not offered to the network. */
function listenAddressOf(host: string): string | undefined {
  if (host.toLowerCase() === 'localhost') return '127.0.0.1';
  return host === '::1' || (isIP(host) === 4 && host.startsWith('127.')) ? host : undefined;
}

export function withDefaults(dir: string, given: Given, variables: Settings['variables']): Settings {
  const { host = 'localhost', port = 8000, certificate, privateKey: key, publicUrl, runtime } = given;
  const tls = certificate && key && given.scheme !== 'http' ? { certificate, key } : undefined;
  const ownUrl = `${tls ? 'https' : 'http'}://${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
  return {
    ...given,
    dir,
    host,
    port,
    tls,
    variables,
    listenAddress: given.listenAddress ?? listenAddressOf(host),
    baseUrl: publicUrl ?? new URL(ownUrl).origin,
    trustProxy: given.trustProxy ?? publicUrl !== undefined,
    inContainers: runtime === 'docker' || runtime === 'podman',
  };
}

export const DOCKER_SOCKET = '/var/run/docker.sock';

/** The socket on this machine that the job runner is given, if any. Podman's lies elsewhere, so it must be named. */
export function jobEngineSocket({ runtime, jobContainers, engineSocket }: Settings): string | undefined {
  if (jobContainers === false) return undefined;
  return engineSocket ?? (runtime === 'podman' ? undefined : DOCKER_SOCKET);
}

/** Relative if it is within the instance's folder, so that the folder can be moved. */
export function portablePath(dir: string, path: string): string {
  const within = relative(dir, path);
  return within.startsWith('..') || isAbsolute(within) ? path : `./${within}`;
}

export type Variables = Record<string, string | number | boolean | undefined>;

export function asEnvironment(variables: Variables): Record<string, string> {
  const set = Object.entries(variables).filter(([, value]) => value !== undefined);
  return Object.fromEntries(set.map(([name, value]) => [name, String(value)]));
}

/** The variables that do not depend on the runtime. No secret is among them. */
export function commonVariables(settings: Settings): Variables {
  const { databaseHost, databaseTls, databaseSkipVerify, jobRetries } = settings;
  const plain = SETTINGS.flatMap(([name, { variable }]) => (variable ? [[variable, settings[name]]] : []));
  return {
    ROWHOUSE_BASE_URL: settings.baseUrl,
    ROWHOUSE_EXTRA_HOSTS: settings.publicUrl && settings.host,
    ...Object.fromEntries(plain),
    ...(databaseHost && {
      ROWHOUSE_DB_PORT: settings.databasePort,
      ROWHOUSE_DB_USER: settings.databaseUser ?? 'dolthubapi',
      ROWHOUSE_DB_TLS: databaseSkipVerify ? 'unverified' : databaseTls ? 'verified' : undefined,
    }),
    ROWHOUSE_JOB_MAX_ATTEMPTS: jobRetries && jobRetries + 1,
    ...settings.variables,
  };
}

/** What `rowhouse start` and `rowhouse admin` run with in the instance's folder. */
export function embeddedEnvironment(settings: Settings): Record<string, string> {
  const path = (absolute: string | undefined): string | undefined => absolute && portablePath(settings.dir, absolute);
  return asEnvironment({
    ROWHOUSE_CONTAINER_ENGINE: settings.inContainers ? settings.runtime : undefined,
    ROWHOUSE_PORT: settings.port,
    ROWHOUSE_LISTEN_ADDRESS: settings.listenAddress,
    ROWHOUSE_SQL_PORT: settings.sqlPort,
    ROWHOUSE_REMOTE_PORT: settings.remotePort,
    ROWHOUSE_METRICS_PORT: settings.metricsPort ?? (settings.monitoring ? DEFAULT_METRICS_PORT : undefined),
    ROWHOUSE_TRUST_PROXY: settings.trustProxy || undefined,
    ROWHOUSE_DATA_DIR: path(settings.dataDir),
    ROWHOUSE_TLS_CERTIFICATE: path(settings.tls?.certificate),
    ROWHOUSE_TLS_KEY: path(settings.tls?.key),
    ROWHOUSE_SMTP_CLIENT_CERTIFICATE: path(settings.smtpCertificate),
    ...Object.fromEntries(attachedFiles(settings).map((file) => [file.variable, path(file.path)])),
    ...commonVariables(settings),
  });
}
