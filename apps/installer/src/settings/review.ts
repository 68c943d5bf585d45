import { createPrivateKey, X509Certificate } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { bucketOf, loadConfig } from '@rowhouse/platform/config';
import { checkSettings, type SettingNames } from '@rowhouse/platform/smtp';
import type { Secrets } from '../secrets.ts';
import { attachedFiles } from './attached-files.ts';
import { CATALOG, type SettingName } from './catalog.ts';
import { embeddedEnvironment, jobEngineSocket, type Settings } from './settings.ts';

/** A fault stops the installer before it writes anything. A warning is only shown. */
export type Finding = { readonly fault: string } | { readonly warning: string };

const named = (name: SettingName): string => `${CATALOG[name].keys[0]} (--${CATALOG[name].flags[0]})`;

const SMTP_NAMES: SettingNames = {
  host: named('smtpHost'),
  port: named('smtpPort'),
  from: named('smtpFrom'),
  auth: named('smtpAuth'),
  username: named('smtpUsername'),
  password: named('smtpPassword'),
  token: named('smtpToken'),
  identity: named('smtpIdentity'),
  trace: named('smtpTrace'),
  clientHostname: named('smtpHostname'),
  clientCertificate: named('smtpCertificate'),
  implicitTls: named('smtpImplicitTls'),
  insecure: named('smtpInsecure'),
};

/** Each setting on the left does nothing without the one on the right. */
const NEEDS: readonly (readonly [SettingName, SettingName])[] = [
  ['certificate', 'privateKey'],
  ['privateKey', 'certificate'],
  ['smtpPassword', 'smtpHost'],
  ['smtpPort', 'smtpHost'],
  ['s3Endpoint', 's3Bucket'],
  ['backupKeep', 'backupTo'],
  ['redisPassword', 'redisUrl'],
  ['oidcClientId', 'oidcIssuer'],
  ['samlCommonName', 'samlMetadata'],
  ['samlEntity', 'samlMetadata'],
  ['ldapUserBase', 'ldapUrl'],
  ['ldapPassword', 'ldapBindDn'],
];

function readPem<Value>(name: SettingName, path: string, parse: (pem: Buffer) => Value, what: string): Value {
  if (!existsSync(path)) throw new Error(`${named(name)}: there is no file ${path}.`);
  try {
    return parse(readFileSync(path));
  } catch (error) {
    const isDenied = (error as NodeJS.ErrnoException).code === 'EACCES';
    throw new Error(`${named(name)}: ${path} ${isDenied ? 'cannot be read by this user' : `does not hold ${what}`}.`);
  }
}

function* reviewTls({ tls, scheme, host, publicUrl, certificate: given }: Settings): Generator<Finding> {
  if (scheme === 'https' && !tls && !publicUrl) {
    yield {
      fault: `HTTPS needs ${named('certificate')} and its key. If a proxy ends TLS, give ${named('publicUrl')}.`,
    };
  }
  if (scheme === 'http' && given) yield { warning: 'The certificate is not used, because scheme is http.' };
  if (!tls) return;
  const certificate = readPem('certificate', tls.certificate, (pem) => new X509Certificate(pem), 'a PEM certificate');
  const key = readPem('privateKey', tls.key, createPrivateKey, 'a PEM key without a passphrase');
  if (!certificate.checkPrivateKey(key)) {
    yield { fault: `${named('privateKey')} is not the key of the first certificate in ${tls.certificate}.` };
  }
  if (certificate.validToDate.getTime() < Date.now()) {
    yield { warning: `The certificate expired on ${certificate.validTo}, so clients will refuse it.` };
  }
  if (!publicUrl && !(isIP(host) ? certificate.checkIP(host) : certificate.checkHost(host))) {
    yield { warning: `The certificate does not name ${host}, so clients will refuse it.` };
  }
}

/** The services' own reader has the last word, so what is installed will start. */
function* reviewAsServices(settings: Settings, secrets: Secrets): Generator<Finding> {
  const { smtp } = loadConfig(settings.dir, { ...embeddedEnvironment(settings), ...secrets }).mail;
  if (!smtp) return;
  const fault = checkSettings(smtp, SMTP_NAMES);
  if (fault) yield { fault };
  if (smtp.clientCertificate) readPem('smtpCertificate', smtp.clientCertificate, createPrivateKey, 'a PEM key');
  if (smtp.port === '465' && !smtp.implicitTls) {
    yield { warning: `Port 465 expects TLS from the first byte. You probably want ${SMTP_NAMES.implicitTls}.` };
  }
  if (['25', '587'].includes(smtp.port ?? '') && smtp.implicitTls) {
    yield { warning: `Port ${smtp.port} expects STARTTLS. You probably do not want ${SMTP_NAMES.implicitTls}.` };
  }
}

function* reviewAttachedFiles(settings: Settings): Generator<Finding> {
  for (const { setting, path, check } of attachedFiles(settings)) {
    try {
      check(path);
    } catch (error) {
      yield { fault: `${named(setting)}: ${(error as Error).message}` };
    }
  }
}

function* reviewPorts(settings: Settings): Generator<Finding> {
  const environment = embeddedEnvironment(settings);
  const ports = { ...settings, metricsPort: Number(environment.ROWHOUSE_METRICS_PORT) };
  const names = (['port', 'sqlPort', 'remotePort', 'metricsPort'] as const).filter((name) => ports[name]);
  for (const name of names) {
    const first = names.find((other) => ports[other] === ports[name]) ?? name;
    if (first !== name) yield { fault: `${named(first)} and ${named(name)} are both ${ports[name]}. Change one.` };
  }
}

function* reviewPlacement(settings: Settings, secrets: Secrets): Generator<Finding> {
  const { dir, dataDir = join(dir, 'data'), runtime, inContainers, s3Bucket, databaseHost } = settings;
  if (runtime === 'k8s') {
    yield {
      fault:
        'The installer does not write Kubernetes files. Start from deploy/kubernetes/, as docs/production.md says.',
    };
  }
  for (const [name, path] of [
    ['--dir', dir],
    [named('dataDir'), dataDir],
  ]) {
    if (existsSync(path) && !statSync(path).isDirectory()) throw new Error(`${name}: ${path} is not a folder.`);
  }
  const holds = (part: string): boolean =>
    existsSync(join(dataDir, part)) && readdirSync(join(dataDir, part)).length > 0;
  if (s3Bucket && holds('hosted')) {
    yield { warning: `Copy the contents of ${join(dataDir, 'hosted')} to hosted/ in the bucket before you start.` };
  }
  if ((inContainers || databaseHost) && holds('application')) {
    yield { warning: `The users and databases in ${dataDir} are not moved. Back them up, and restore them there.` };
  }
  if (settings.dataDir && !holds('application') && existsSync(join(dir, 'data', 'application'))) {
    yield { warning: `Move the contents of ${join(dir, 'data')} to ${dataDir}, or the instance will start empty.` };
  }
  if (inContainers && databaseHost && /^(localhost$|127\.|::1$)/.test(databaseHost)) {
    yield {
      fault: `${named('databaseHost')}: in a container, ${databaseHost} is the container. Give this machine's name.`,
    };
  }
  const backsUpToBucket = settings.backupTo && bucketOf(settings.backupTo);
  if (inContainers && settings.backupTo && !backsUpToBucket) {
    yield { fault: `${named('backupTo')}: a container's folder is lost with it. Give s3://BUCKET/PREFIX.` };
  }
  if (backsUpToBucket && !(secrets.ROWHOUSE_S3_ACCESS_KEY_ID && secrets.ROWHOUSE_S3_SECRET_ACCESS_KEY)) {
    yield { warning: `Every backup will fail until you set ${named('s3KeyId')} and ${named('s3Key')}.` };
  }
  if (settings.s3Key && !s3Bucket && !backsUpToBucket) {
    yield { fault: `${named('s3Key')} needs ${named('s3Bucket')}, or an s3:// URL in ${named('backupTo')}.` };
  }
  const socket = inContainers && jobEngineSocket(settings);
  if (socket && !existsSync(socket)) {
    yield {
      warning: `Jobs get their containers through ${socket}, which does not exist. Start Docker or set ${named('engineSocket')}, and run this again.`,
    };
  }
  const unused = inContainers
    ? (['dataDir', 'metricsPort'] as const)
    : ([
        'webReplicas',
        'apiReplicas',
        'remoteReplicas',
        'jobReplicas',
        'jobContainers',
        'engineSocket',
        'network',
      ] as const);
  for (const name of unused.filter((one) => settings[one])) {
    yield { warning: `${named(name)} has no effect in the ${runtime ?? 'embedded'} runtime.` };
  }
}

function* reviewSecrets(settings: Settings, secrets: Secrets): Generator<Finding> {
  for (const name of ['defaultPassword', 'databasePassword'] as const) {
    const { secret } = CATALOG[name];
    if (!settings[name] || !secret) continue;
    if (settings[name] !== secrets[secret]) {
      yield { warning: `${named(name)} counts at the first install only. The one in .secrets/ is kept.` };
    } else if (settings[name] === 'DoltLab1234') {
      yield { warning: `${named(name)} is DoltLab's published default, which anyone can guess.` };
    }
  }
}

/** Checks the settings against each other, and against the files that they name. */
export function review(settings: Settings, secrets: Secrets): Finding[] {
  const findings: Finding[] = NEEDS.filter(([name, needed]) => settings[name] && !settings[needed]).map(
    ([name, needed]) => ({ fault: `${named(name)} needs ${named(needed)}.` }),
  );
  for (const check of [reviewTls, reviewAttachedFiles, reviewAsServices, reviewPorts, reviewPlacement, reviewSecrets]) {
    try {
      for (const finding of check(settings, secrets)) findings.push(finding);
    } catch (error) {
      findings.push({ fault: (error as Error).message });
    }
  }
  return findings;
}
