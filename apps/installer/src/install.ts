import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { buildWhatIsStale, PRODUCT_ROOT } from './build.ts';
import { renderCompose } from './render/compose.ts';
import { renderEnvoy } from './render/envoy.ts';
import { renderStartScript, renderStopScript } from './render/scripts.ts';
import { ensureSecrets } from './secrets.ts';
import { baseUrlOf, environmentOf, readSettings, SETTINGS_FILE, settingsDocument } from './settings.ts';

const USAGE = `Usage: ./installer [--dir DIR] [--host HOST] [--port PORT] [--demo]

Builds what is missing or stale, and writes an instance's scripts and secrets. Running it again keeps secrets and data.

  --dir DIR       The instance's folder (default: the checkout)
  --host HOST     The name or address that users will type (default: localhost, which serves this machine only)
  --port PORT     Default: 8000
  --sql-port PORT Serve hosted databases to MySQL clients on this port too. 0 turns that off again
  --demo          Add a database of public data, with an open pull request
  --skip-build    Use the present build, even if the source has changed

The host and port are remembered in DIR/${SETTINGS_FILE}.`;

const OPTIONS = {
  help: { type: 'boolean', short: 'h' },
  dir: { type: 'string', default: PRODUCT_ROOT },
  host: { type: 'string' },
  port: { type: 'string' },
  'sql-port': { type: 'string' },
  demo: { type: 'boolean' },
  'skip-build': { type: 'boolean' },
} as const;

/** A path as the user would type it from here. */
function shown(path: string): string {
  const near = relative(process.cwd(), path);
  return near.startsWith('..') ? path : `./${near}`;
}

export async function install(args: string[]): Promise<void> {
  const { values: flags } = parseArgs({ args, options: OPTIONS });
  if (flags.help) return console.log(USAGE);
  const dir = resolve(flags.dir);
  const document = settingsDocument(dir, flags);
  const settings = readSettings(document);
  if (!flags['skip-build']) buildWhatIsStale();

  // These exist only once built.
  const { SECRET_FILES } = await import('@rowhouse/platform/config');
  const { isRunning } = await import('@rowhouse/standalone');
  const secretFiles = Object.values(SECRET_FILES);
  const files = {
    [SETTINGS_FILE]: String(document),
    'start.sh': renderStartScript(settings, dir, PRODUCT_ROOT),
    'stop.sh': renderStopScript(dir, PRODUCT_ROOT),
    'docker-compose.yaml': renderCompose(settings, secretFiles),
    'envoy.json': renderEnvoy(),
  };
  mkdirSync(dir, { recursive: true });
  ensureSecrets(dir, secretFiles);
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(dir, name), content);
    if (name.endsWith('.sh')) chmodSync(join(dir, name), 0o755);
  }
  const demoPath =
    flags.demo &&
    (await (await import('./demo/add-demo.ts')).addDemo(dir, { ...process.env, ...environmentOf(settings) }));

  const start = shown(join(dir, 'start.sh'));
  console.log(`
Rowhouse is installed in ${dir}.

  ${isRunning(dir) ? `Restart:  ${shown(join(dir, 'stop.sh'))} && ${start}` : `Start:    ${start}`}
  Open:     ${baseUrlOf(settings)}${demoPath || ''}
  Sign in:  as admin, with the password in ${shown(join(dir, '.secrets', SECRET_FILES.DEFAULT_USER_PASSWORD))}`);
}
