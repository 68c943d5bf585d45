import { existsSync, readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { type Document, parseDocument } from 'yaml';

export const SETTINGS_FILE = 'installer_config.yaml';

export interface Settings {
  /** The name or address by which users reach the instance. */
  readonly host: string;
  readonly port: number;
  /** Where hosted databases are served over MySQL's protocol, if they are. */
  readonly sqlPort?: number;
}

export const DEFAULT_SETTINGS: Settings = { host: 'localhost', port: 8000 };

const HOST_NAME = /^[a-z0-9]([\w-]*[a-z0-9])?(\.[a-z0-9]([\w-]*[a-z0-9])?)*$/i;

/** The settings file with the flags applied. Its comments are kept. */
export function settingsDocument(
  dir: string,
  flags: { readonly host?: string; readonly port?: string; readonly 'sql-port'?: string },
): Document {
  const path = join(dir, SETTINGS_FILE);
  const document: Document = parseDocument(existsSync(path) ? readFileSync(path, 'utf8') : '');
  if (document.errors.length > 0) throw new Error(`${path} is not valid YAML: ${document.errors[0].message}`);
  document.set('host', flags.host ?? document.get('host') ?? DEFAULT_SETTINGS.host);
  const asNumber = (port: unknown): unknown => (/^\d+$/.test(String(port)) ? Number(port) : port);
  document.set('port', asNumber(flags.port ?? document.get('port') ?? DEFAULT_SETTINGS.port));
  if (flags['sql-port'] !== undefined) document.set('sql_port', asNumber(flags['sql-port']));
  return document;
}

function checkedPort(port: unknown, flag: string): number {
  if (typeof port === 'number' && port >= 1 && port <= 65_535) return port;
  throw new Error(`'${port}' is not a port. Give --${flag} a number from 1 to 65535.`);
}

export function readSettings(document: Document): Settings {
  const host = String(document.get('host'));
  if (!isIP(host) && !HOST_NAME.test(host)) {
    throw new Error(
      `'${host}' is not a host. Give a name or an address alone, such as --host data.example.com, and the port with --port.`,
    );
  }
  const sqlPort = document.get('sql_port');
  return {
    host,
    port: checkedPort(document.get('port'), 'port'),
    sqlPort: sqlPort ? checkedPort(sqlPort, 'sql-port') : undefined,
  };
}

export function baseUrlOf({ host, port }: Settings): string {
  return new URL(`http://${isIP(host) === 6 ? `[${host}]` : host}:${port}`).origin;
}

/** An instance named by a loopback address is not offered to the network. `undefined` means every address. */
export function listenAddressOf({ host }: Settings): string | undefined {
  if (host.toLowerCase() === 'localhost') return '127.0.0.1';
  return host === '::1' || (isIP(host) === 4 && host.startsWith('127.')) ? host : undefined;
}

/** The settings as the services read them. */
export function environmentOf(settings: Settings): Record<string, string> {
  return {
    ROWHOUSE_BASE_URL: baseUrlOf(settings),
    ROWHOUSE_LISTEN_ADDRESS: listenAddressOf(settings) ?? '',
    ROWHOUSE_PORT: String(settings.port),
    ROWHOUSE_SQL_PORT: String(settings.sqlPort ?? ''),
  };
}
