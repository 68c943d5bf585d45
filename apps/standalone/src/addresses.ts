import { resolve } from 'node:path';
import { parsePort, type TlsFiles } from '@rowhouse/db/listening';

/** Where this process listens. */
export interface Addresses {
  /** Every address, when undefined. */
  readonly host: string | undefined;
  readonly port: number;
  /** A second port with the same routes, for clients that remember DoltLab's. */
  readonly remotePort: number | undefined;
  readonly tls: TlsFiles | undefined;
  readonly sql: { readonly port: number; readonly tls: TlsFiles | undefined } | undefined;
  readonly metrics: { readonly host: string; readonly port: number } | undefined;
}

export const LOOPBACK = '127.0.0.1';

export function readAddresses(dir: string, env: NodeJS.ProcessEnv): Addresses {
  const portIn = (text: string | undefined): number | undefined => (text ? parsePort(text) : undefined);
  function tlsIn(prefix: string): TlsFiles | undefined {
    const [certificate, key] = [env[`${prefix}_CERTIFICATE`], env[`${prefix}_KEY`]];
    if (certificate && key) return { certificate: resolve(dir, certificate), key: resolve(dir, key), required: true };
    if (certificate || key) throw new Error(`TLS needs both ${prefix}_CERTIFICATE and ${prefix}_KEY.`);
    return undefined;
  }
  const tls = tlsIn('ROWHOUSE_TLS');
  const sqlPort = portIn(env.ROWHOUSE_SQL_PORT);
  const metricsPort = portIn(env.ROWHOUSE_METRICS_PORT);
  return {
    host: env.ROWHOUSE_LISTEN_ADDRESS || undefined,
    port: portIn(env.ROWHOUSE_PORT) ?? 8000,
    remotePort: portIn(env.ROWHOUSE_REMOTE_PORT),
    tls,
    // Envoy can end TLS for HTTP, but MySQL's protocol starts it midway.
    sql: sqlPort ? { port: sqlPort, tls: tlsIn('ROWHOUSE_SQL_TLS') ?? tls } : undefined,
    metrics: metricsPort ? { host: env.ROWHOUSE_METRICS_ADDRESS || LOOPBACK, port: metricsPort } : undefined,
  };
}
