import {
  chmodSync,
  chownSync,
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { ENVIRONMENT_FILE } from '@rowhouse/platform/config';
import { PRODUCT_ROOT, shippedPath } from './product.ts';
import { copiedSecrets, IMAGE_USER, renderCompose, TEMPLATES_FOLDER } from './render/compose.ts';
import { renderEnvoy } from './render/envoy.ts';
import { renderPrometheus } from './render/prometheus.ts';
import { renderStartScript, renderStopScript } from './render/scripts.ts';
import { SECRETS_FOLDER, type Secrets, storedSecret } from './secrets.ts';
import { SECRET_FILE_OF, type SecretVariable } from './settings/catalog.ts';
import { embeddedEnvironment, type Settings } from './settings/settings.ts';
import { SETTINGS_FILE, type SettingsFile } from './settings/settings-file.ts';

export interface PlannedFile {
  /** Within the instance's folder. */
  readonly name: string;
  readonly content: string | Buffer;
  readonly mode: number;
}

const PRIVATE = 0o600;
const PUBLIC = 0o644;
const PROGRAM = 0o755;

const shipped = (...path: string[]): string => readFileSync(join(PRODUCT_ROOT, ...path), 'utf8');

/** Each built-in template that the administrator has no copy of yet. */
function missingTemplates(dir: string): PlannedFile[] {
  const builtIn = shippedPath('libs/platform/data/email');
  return readdirSync(join(PRODUCT_ROOT, builtIn))
    .filter((name) => !existsSync(join(dir, TEMPLATES_FOLDER, name)))
    .map((name) => ({ name: join(TEMPLATES_FOLDER, name), content: shipped(builtIn, name), mode: PUBLIC }));
}

function monitoringFiles(settings: Settings): PlannedFile[] {
  const files = {
    'prometheus.yaml': renderPrometheus(settings),
    'alerts.yaml': shipped('deploy', 'monitoring', 'alerts.yaml'),
    'grafana-dashboard.json': shipped('deploy', 'monitoring', 'grafana-dashboard.json'),
  };
  return Object.entries(files).map(([name, content]) => ({ name: join('monitoring', name), content, mode: PUBLIC }));
}

/** The files that would differ from what is in the instance's folder now. Nothing is written. */
export function planFiles(settings: Settings, file: SettingsFile, secrets: Secrets): PlannedFile[] {
  const { dir } = settings;
  const variables = Object.keys(secrets) as SecretVariable[];
  const secretFiles = [
    ['.gitignore', '*\n!.gitignore\n'],
    ...variables
      .filter((variable) => secrets[variable] !== storedSecret(dir, variable))
      // Readers drop one line break at the end, as editors add it.
      .map((variable) => [SECRET_FILE_OF[variable], secrets[variable]?.replace(/\n$/, '\n\n') ?? '']),
    ...Object.entries(copiedSecrets(settings)).map(([name, path]) => [name, readFileSync(path)]),
  ] as [name: string, content: string | Buffer][];
  const compose = renderCompose(
    settings,
    variables.map((variable) => SECRET_FILE_OF[variable]),
  );
  const files: PlannedFile[] = [
    ...secretFiles.map(([name, content]) => ({ name: join(SECRETS_FOLDER, name), content, mode: PRIVATE })),
    { name: SETTINGS_FILE, content: String(file), mode: PRIVATE },
    { name: ENVIRONMENT_FILE, content: `${JSON.stringify(embeddedEnvironment(settings), null, 2)}\n`, mode: PUBLIC },
    { name: 'start.sh', content: renderStartScript(settings), mode: PROGRAM },
    { name: 'stop.sh', content: renderStopScript(settings), mode: PROGRAM },
    { name: 'docker-compose.yaml', content: compose, mode: PUBLIC },
    { name: 'envoy.json', content: renderEnvoy(settings), mode: PUBLIC },
    ...(settings.monitoring ? monitoringFiles(settings) : []),
    ...(settings.emailTemplates ? missingTemplates(dir) : []),
  ];
  return files.filter(
    ({ name, content }) => !existsSync(join(dir, name)) || !readFileSync(join(dir, name)).equals(Buffer.from(content)),
  );
}

/** The installer runs before the storage library is built, so it cannot borrow that one's. */
function syncFolder(folder: string): void {
  const descriptor = openSync(folder, 'r');
  fsyncSync(descriptor);
  closeSync(descriptor);
}

export function writeFiles({ dir, inContainers }: Settings, files: readonly PlannedFile[]): void {
  const secrets = join(dir, SECRETS_FOLDER);
  mkdirSync(secrets, { recursive: true });
  chmodSync(secrets, 0o700);
  for (const { name, content, mode } of files) {
    const path = join(dir, name);
    mkdirSync(dirname(path), { recursive: true });
    // A full disk must not leave half a secret, or half of the administrator's settings.
    writeFileSync(`${path}.new`, content, { mode, flush: true });
    chmodSync(`${path}.new`, mode);
    renameSync(`${path}.new`, path);
  }
  // Data that outlived its secrets in a power cut could not be opened.
  for (const folder of [secrets, dir]) syncFolder(folder);
  // Compose mounts a secret with its owner and mode, and the containers never run as root.
  if (inContainers && process.getuid?.() === 0) {
    for (const name of readdirSync(secrets)) chownSync(join(secrets, name), IMAGE_USER, 0);
    chownSync(join(dir, SETTINGS_FILE), IMAGE_USER, 0);
  }
}
