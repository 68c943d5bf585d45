import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { SECRET_FILES } from '@rowhouse/platform/config';
import { buildWhatIsStale } from './build.ts';
import { parseGoFlags } from './go-flags.ts';
import { type PlannedFile, planFiles, writeFiles } from './plan.ts';
import { IS_PACKED, PRODUCT_ROOT } from './product.ts';
import { SECRETS_FOLDER, secretsOf } from './secrets.ts';
import { readSettings, SETTING_FLAGS } from './settings/read-settings.ts';
import { review } from './settings/review.ts';
import { type Settings, withDefaults } from './settings/settings.ts';
import { SETTINGS_FILE, SettingsFile } from './settings/settings-file.ts';
import { usage } from './usage.ts';

/** Those that are about this run, and are not remembered. */
const RUN_FLAGS = {
  help: 'boolean',
  h: 'boolean',
  dir: 'string',
  config: 'string',
  https: 'boolean',
  demo: 'boolean',
  'dry-run': 'boolean',
  'skip-build': 'boolean',
} as const;

/** A path as the user would type it from here. */
function shown(path: string): string {
  const near = relative(process.cwd(), path);
  return near.startsWith('..') ? path : `./${near}`;
}

const listed = (heading: string, lines: readonly string[]): string =>
  [heading, ...lines.map((line) => `  ${line}`)].join('\n');

function refuseIfAny(faults: readonly string[]): void {
  if (faults.length > 0) throw new Error(listed('Nothing was written. Correct these, and run it again:', faults));
}

function describePlan({ dir, baseUrl }: Settings, files: readonly PlannedFile[]): string {
  const lines = files.map(({ name }) => `${existsSync(join(dir, name)) ? 'change' : 'create'} ${name}`);
  const verdict = `The settings are valid, for ${baseUrl}.`;
  return listed(`${verdict} In ${dir}, the installer would ${files.length > 0 ? 'now:' : 'change nothing.'}`, lines);
}

export async function install(args: string[]): Promise<void> {
  const flags = parseGoFlags(args, { ...SETTING_FLAGS, ...RUN_FLAGS });
  if (flags.help || flags.h) return console.log(usage());
  // npm replaces a package's folder on an upgrade, so no data may lie there.
  const dir = resolve(flags.dir ?? (IS_PACKED ? '.' : PRODUCT_ROOT));
  if (flags.config && !existsSync(flags.config)) throw new Error(`--config: there is no file ${flags.config}.`);
  const file = new SettingsFile(resolve(flags.config ?? join(dir, SETTINGS_FILE)));
  const scheme = flags.https === undefined ? {} : { scheme: flags.https ? 'https' : 'http' };
  const { given, variables, ignored, faults } = readSettings(file, { ...flags, ...scheme }, dir);
  refuseIfAny(faults);

  const settings = withDefaults(dir, given, variables);
  const secrets = secretsOf(settings);
  const findings = review(settings, secrets);
  if (flags.demo && settings.inContainers) findings.push({ fault: '--demo needs the embedded runtime.' });
  refuseIfAny(findings.flatMap((finding) => ('fault' in finding ? finding.fault : [])));
  const warnings = findings.flatMap((finding) => ('warning' in finding ? finding.warning : []));
  if (ignored.length > 0) console.log(listed('Ignored:', ignored));
  if (warnings.length > 0) console.log(listed('Take note:', warnings));

  // A new file shows what there is to change.
  if (!file.has('host')) file.set('host', settings.host);
  if (!file.has('port') && !flags.config) file.set('port', String(settings.port));
  const files = planFiles(settings, file, secrets);
  if (flags['dry-run']) return console.log(describePlan(settings, files));
  if (!flags['skip-build']) buildWhatIsStale();
  writeFiles(settings, files);

  // These exist only once built.
  const { instanceEnvironment, isRunning } = await import('@rowhouse/standalone');
  const demoPath = flags.demo && (await (await import('./demo/add-demo.ts')).addDemo(dir, instanceEnvironment(dir)));
  const start = shown(join(dir, 'start.sh'));
  const password = shown(join(dir, SECRETS_FOLDER, SECRET_FILES.DEFAULT_USER_PASSWORD));
  console.log(`
Rowhouse is installed in ${dir}.

  ${isRunning(dir) ? `Restart:  ${shown(join(dir, 'stop.sh'))} && ${start}` : `Start:    ${start}`}
  Open:     ${settings.baseUrl}${demoPath || ''}
  Sign in:  as ${settings.defaultUser ?? 'admin'}, with the password in ${password}`);
}
