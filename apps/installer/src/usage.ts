import { SETTINGS } from './settings/catalog.ts';
import { SETTINGS_FILE } from './settings/settings-file.ts';

const INTRODUCTION = `Usage: ./installer [--dir DIR] [--host HOST] [--port PORT] [--demo] [SETTINGS]

Builds what is missing or stale, and writes an instance's scripts and secrets. Running it again keeps secrets and data.

  --dir DIR         The instance's folder (default: the checkout; for rowhouse install from a package, the current folder)
  --host HOST       The name or address that users will type (default: localhost, which serves this machine only)
  --port PORT       Default: 8000
  --public-url URL  Behind a proxy, the address in every link and clone URL
  --sql-port PORT   Serve hosted databases to MySQL clients on this port too. 0 turns that off again
  --runtime docker  Run the services in containers, behind Envoy
  --https           Serve TLS, with --tls-full-chain-cert and --tls-private-key
  --demo            Add a database of public data, with an open pull request
  --config FILE     Take the settings from this file, which may be DoltLab's
  --dry-run         Check the settings and say what would change, but write nothing
  --skip-build      Use the present build, even if the source has changed

Settings are remembered in DIR/${SETTINGS_FILE}; an empty value, as in --smtp-host=, removes one.
docs/installing.md describes them. Each flag, and its key in that file:
`;

export function usage(): string {
  const lines = SETTINGS.map(([, { flags, keys, kind }]) => {
    const flag = `--${flags[0]} ${kind.placeholder}`;
    return `  ${flag.padEnd(44)} ${keys[0]}`;
  });
  return [INTRODUCTION, ...lines].join('\n');
}
