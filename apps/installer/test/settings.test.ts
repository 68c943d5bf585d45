import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig } from '@rowhouse/platform/config';
import { instanceEnvironment } from '@rowhouse/standalone';
import { makeCertificate, scratchFolder } from '@rowhouse/test-support';
import { expect, it, vi } from 'vitest';
import { parse } from 'yaml';
import { install } from '../src/install.ts';

const DOLTLAB = readFileSync(join(import.meta.dirname, 'fixtures', 'doltlab.yaml'), 'utf8');
const SMTP_PASSWORD = ` a $b #c "d" 'é' `;
const read = (...path) => readFileSync(join(...path), 'utf8');
const configOf = (dir) => loadConfig(dir, instanceEnvironment(dir, { ROWHOUSE_CONTAINER_ENGINE: '' }));

function folderWith(settings) {
  const dir = scratchFolder();
  writeFileSync(join(dir, 'installer_config.yaml'), settings);
  return dir;
}

async function run(dir, ...flags) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  try {
    await install(['--skip-build', '--dir', dir, ...flags]);
    return log.mock.calls.join('\n');
  } finally {
    log.mockRestore();
  }
}

it.each([
  ['as it is', DOLTLAB],
  ['with a byte-order mark and CRLF', `\uFEFF${DOLTLAB.replaceAll('\n', '\r\n')}`],
  ['with CR alone', DOLTLAB.replaceAll('\n', '\r')],
  ['in UTF-16', Buffer.from(`\uFEFF${DOLTLAB}`, 'utf16le')],
])("takes DoltLab's file %s, and says what it ignores", async (_, settings) => {
  const dir = folderWith(settings);
  const output = await run(dir, '-disable-usage-metrics=true');
  expect(output).toContain('enterprise.online_license_key: no feature needs a licence');
  expect(output).toContain('metrics_disabled, --disable-usage-metrics: Rowhouse sends no usage data');
  expect(output).toContain("default_user.password (--default-user-password) is DoltLab's published default");
  expect(configOf(dir)).toMatchObject({
    baseUrl: 'http://lab.example.test:8000',
    openSignUp: false,
    superAdmins: ['one@example.test', 'two@example.test'],
    defaultUser: { name: 'keeper', password: 'DoltLab1234' },
    applicationDatabase: { password: '0071e3' },
    jobs: { maxAttempts: 5 },
    mail: { smtp: { host: 'smtp.example.test', username: 'mailer', password: SMTP_PASSWORD } },
  });
});

it('remembers flags among the comments, and keeps secrets out of every generated file', async () => {
  const dir = folderWith(DOLTLAB);
  await run(dir, '--smtp-port', '2525', '--public-url=https://data.example.test/', '--runtime', 'docker');
  await run(dir, '--redis-url', 'redis://cache', '--redis-password', 'hush-hush', '--default-user-password=other');
  const text = read(dir, 'installer_config.yaml');
  expect(text).toMatch(/^# Our DoltLab[\s\S]*# behind the office firewall[\s\S]*\n {4}port: 2525\n/);
  expect(configOf(dir)).toMatchObject({
    baseUrl: 'https://data.example.test',
    trustProxy: true,
    defaultUser: { password: 'DoltLab1234' },
    redis: { password: 'hush-hush' },
    mail: { smtp: { password: SMTP_PASSWORD } },
  });
  expect(text).not.toContain('hush-hush');
  for (const name of ['docker-compose.yaml', 'envoy.json', 'environment.json', 'start.sh'])
    expect(read(dir, name)).not.toMatch(/hush-hush|#c|0071e3/);
  const { services } = parse(read(dir, 'docker-compose.yaml'));
  expect(services.api.environment.ROWHOUSE_NO_REPLY_EMAIL).toBe('Data $$HOME <no-reply@example.test>');
  expect(Object.keys(services).filter((name) => services[name].ports)).toEqual(['envoy']);
  const withSocket = () =>
    Object.entries(parse(read(dir, 'docker-compose.yaml')).services).flatMap(([name, service]) =>
      JSON.stringify(service).includes('docker.sock') ? name : [],
    );
  expect(withSocket()).toEqual(['jobs']);
  await run(dir, '--job-containers=false');
  expect(withSocket()).toEqual([]);
  expect(await run(dir, '--dry-run')).toContain('change nothing');
  expect(() => instanceEnvironment(dir, {})).toThrow('keeps its data in containers');
});

it("hands DoltLab's sign-on, logo and colours to the services, and to containers", async () => {
  const dir = folderWith(`runtime: docker
enterprise:
  oidc: {issuer_url: "https://id.example.test/", client_id: lab, client_secret: hush-hush, label: "a: $b\\" #"}
  saml: {metadata_descriptor_file: provider.xml, cert_common_name: lab, service_provider_issuer: "urn:lab"}
  customize: {logo: logo.png, color_overrides: {rgb_button_1: "20, 89, 126"}}
sign_on: {allowed_groups: [Data Staff, auditors]}
`);
  const certificate = read(makeCertificate().certificate).replace(/-----.*-----/g, '');
  const metadata = `\uFEFF<md:EntityDescriptor xmlns:md="urn:md" entityID="idp"><md:IDPSSODescriptor>
    <md:KeyDescriptor><X509Certificate xmlns="urn:ds">${certificate}</X509Certificate></md:KeyDescriptor>
    <md:SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://id.example.test/"/>
    </md:IDPSSODescriptor></md:EntityDescriptor>`;
  writeFileSync(join(dir, 'provider.xml'), metadata, 'utf16le');
  const logo = Buffer.from('89504e470d0a1a0aff', 'hex');
  writeFileSync(join(dir, 'logo.png'), logo);
  expect(await run(dir)).not.toMatch(/oidc|saml|customize/);
  expect(configOf(dir)).toMatchObject({
    signOn: {
      oidc: { issuerUrl: 'https://id.example.test/', clientId: 'lab', clientSecret: 'hush-hush' },
      saml: { metadataFile: join(dir, 'provider.xml'), commonName: 'lab', entityId: 'urn:lab' },
      allowedGroups: ['data staff', 'auditors'],
    },
    branding: { logoFile: join(dir, 'logo.png'), colours: { button_1: '#14597e' } },
  });
  expect(read(dir, 'docker-compose.yaml') + read(dir, 'environment.json')).not.toContain('hush-hush');
  const { environment, secrets } = parse(read(dir, 'docker-compose.yaml')).services.api;
  expect(environment.ROWHOUSE_OIDC_LABEL).toBe('a: $$b" #');
  const mounted = (variable) =>
    join(dir, '.secrets', secrets.find(({ target }) => target === environment[variable]).source);
  expect(readFileSync(mounted('ROWHOUSE_LOGO'))).toEqual(logo);
  expect(readFileSync(mounted('ROWHOUSE_SAML_METADATA'), 'utf16le')).toBe(metadata);
  expect(await run(dir, '--dry-run')).toContain('change nothing');
});

it('writes nothing in a dry run', async () => {
  const dir = join(scratchFolder(), 'new');
  expect(await run(dir, '--dry-run', '--config', join(folderWith(DOLTLAB), 'installer_config.yaml'))).toContain(
    'create start.sh',
  );
  expect(existsSync(dir)).toBe(false);
});

it('copies the mail templates for editing, and keeps the edits', async () => {
  const dir = scratchFolder();
  await run(dir, '--custom-email-templates');
  const template = join(configOf(dir).mail.templatesDir, 'verify.txt');
  writeFileSync(template, read(template).replace('verifySubject', 'verifySubject '));
  const edited = read(template);
  await run(dir);
  expect(read(template)).toBe(edited);
});

it.each([
  ['host: a\nsmtp:\n  pasword: x\n', 'smtp.pasword (line 3) is not a setting. Did you mean smtp.password?'],
  ['no_reply_email: a@b\n', 'Did you mean smtp.no_reply_email?'],
  ['enterprize:\n  scheme: http\n', 'Did you mean enterprise?'],
  ['environment:\n  ROWHOUSE_WORKER: 2\n', 'Did you mean ROWHOUSE_WORKERS?'],
  ['environment:\n  ROWHOUSE_WORKERS: many\n', 'ROWHOUSE_WORKERS: '],
  ['host: a\n\tport: 1\n', 'is not valid YAML'],
  ['smtp:\n  password: [a]\n', 'Put quotes around it'],
  ['smtp: {host: a, no_reply_email: a@b, auth_method: login, username: a}\n', 'needs smtp.password (--smtp-password)'],
  ['oidc: {issuer_url: "http://id.example.test", client_id: a}\n', 'use https://'],
  ['oidc: {issuer_url: "https://id.example.test"}\n', 'OIDC needs oidc.client_id'],
  [
    'saml: {metadata_descriptor_file: installer_config.yaml}\n',
    /saml.metadata_descriptor_file .* Download the identity/,
  ],
  ['ldap: {url: "ldaps://a.test", user_base: "o=a", bind_dn: "cn=a"}\n', 'needs ldap.bind_password'],
  ['sign_on: {required: true}\n', 'would lock users out'],
  ['customize: {logo: installer_config.yaml}\n', 'is not a PNG'],
  ['customize: {color_overrides: {rgb_link_1: "1, 2, 3); color: red"}}\n', 'is not a colour'],
  ['scheme: https\n', 'HTTPS needs tls.full_chain_cert'],
  ['port: 9000\nsql_port: 9000\n', 'are both 9000'],
  ['public_url: https://example.test/lab\n', 'without a path'],
  [Buffer.from('host: é\n', 'latin1'), 'is not in UTF-8'],
])('refuses %j before writing anything', async (settings, message) => {
  const dir = folderWith(settings);
  await expect(run(dir)).rejects.toThrow(message);
  expect(readdirSync(dir)).toEqual(['installer_config.yaml']);
});

it("refuses a key that is not the certificate's", async () => {
  const flags = ['--tls-full-chain-cert', makeCertificate().certificate, '--tls-private-key', makeCertificate().key];
  await expect(run(scratchFolder(), ...flags)).rejects.toThrow('is not the key of the first certificate');
});

it("schedules backups from DoltLab's keys, and refuses those that could not be kept", async () => {
  const withBackups = (url, cron) =>
    folderWith(
      `enterprise:\n  automated_backups:\n    remote_url: "${url}"\n    cron_schedule: "${cron}"\n    backup_on_boot: false\n    aws_region: eu-west-1\n    aws_profile: lab\n`,
    );
  const dir = withBackups('aws://[table:bucket]/lab', '30 2 * * *');
  expect(await run(dir)).toMatch(/^(?=.*aws_profile: backups go to a folder)(?=.*Every backup will fail until)/s);
  expect(configOf(dir).backups).toMatchObject({
    schedule: { to: 'aws://[table:bucket]/lab', cron: '30 2 * * *', onBoot: false },
    s3: { region: 'eu-west-1' },
  });
  const unset = withBackups('', '');
  await run(unset);
  expect(configOf(unset).backups.schedule).toBeUndefined();
  await expect(run(withBackups('gs://bucket/lab', '@daily'))).rejects.toThrow('not a folder or s3://');
  await expect(run(withBackups('copies', 'nightly'))).rejects.toThrow('not a cron expression');
  await expect(run(withBackups('copies', '@daily'), '--runtime', 'docker')).rejects.toThrow("container's folder");
});
