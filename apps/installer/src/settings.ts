import { existsSync, readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { type Document, parseDocument } from 'yaml';

export const SETTINGS_FILE = 'installer_config.yaml';

export interface Settings {
  /** The name or address by which users reach the instance. */
  readonly host: string;
  readonly port: number;
}

export const DEFAULT_SETTINGS: Settings = { host: 'localhost', port: 8000 };

const HOST_NAME = /^[a-z0-9]([\w-]*[a-z0-9])?(\.[a-z0-9]([\w-]*[a-z0-9])?)*$/i;

/** The settings file with the flags applied. Its comments are kept. */
export function settingsDocument(dir: string, flags: { readonly host?: string; readonly port?: string }): Document {
  const path = join(dir, SETTINGS_FILE);
  const document: Document = parseDocument(existsSync(path) ? readFileSync(path, 'utf8') : '');
  if (document.errors.length > 0) throw new Error(`${path} is not valid YAML: ${document.errors[0].message}`);
  document.set('host', flags.host ?? document.get('host') ?? DEFAULT_SETTINGS.host);
  const port = flags.port ?? document.get('port') ?? DEFAULT_SETTINGS.port;
  document.set('port', /^\d+$/.test(String(port)) ? Number(port) : port);
  return document;
}

export function readSettings(document: Document): Settings {
  const host = String(document.get('host'));
  const port = document.get('port');
  if (!isIP(host) && !HOST_NAME.test(host)) {
    throw new Error(
      `'${host}' is not a host. Give a name or an address alone, such as --host data.example.com, and the port with --port.`,
    );
  }
  if (typeof port !== 'number' || port < 1 || port > 65_535)
    throw new Error(`'${port}' is not a port. Give --port a number from 1 to 65535.`);
  return { host, port };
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
  };
}
