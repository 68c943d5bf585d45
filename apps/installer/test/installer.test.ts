import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT, InstalledInstance, lacks, runProgram, scratchFolder } from '@rowhouse/test-support';
import { expect, it } from 'vitest';

const install = (dir, ...flags) => runProgram(join(CHECKOUT, 'installer'), ['--skip-build', '--dir', dir, ...flags]);
const read = (...path) => readFileSync(join(...path), 'utf8');

function secretsIn(dir) {
  const folder = join(dir, '.secrets');
  const names = readdirSync(folder).filter((name) => name.endsWith('.priv'));
  return names.map((name) => ({ name, text: read(folder, name), mode: statSync(join(folder, name)).mode & 0o777 }));
}

it('renders by default the deployment files that are committed, and says what to run next', async () => {
  const dir = scratchFolder();
  expect(await install(dir)).toMatch(/start\.sh[\s\S]*http:\/\/localhost:8000[\s\S]*default_user_pass\.priv/);
  for (const name of ['docker-compose.yaml', 'envoy.json']) expect(read(dir, name)).toBe(read(CHECKOUT, name));
});

it.skipIf(lacks('envoy'))('writes a configuration that Envoy accepts', async () => {
  expect(await runProgram('envoy', ['--mode', 'validate', '-c', join(CHECKOUT, 'envoy.json')])).toContain('OK');
});

it('keeps secrets, settings and comments when it is run again', async () => {
  const instance = await InstalledInstance.install();
  const secrets = secretsIn(instance.dir);
  expect(new Set(secrets.map(({ text }) => text)).size).toBe(secrets.length);
  expect(new Set(secrets.map(({ mode }) => mode))).toEqual(new Set([0o600]));
  const settings = join(instance.dir, 'installer_config.yaml');
  writeFileSync(settings, `# Ask the data team first\n${read(settings)}`);

  expect(await instance.reinstall('--host', '127.0.0.1')).toContain(instance.url.replace('localhost', '127.0.0.1'));
  expect(secretsIn(instance.dir)).toEqual(secrets);
  expect(read(settings)).toContain('# Ask the data team first');
});

it.each([
  [['--port', 'http'], "'http' is not a port"],
  [['--port', '70000'], "'70000' is not a port"],
  [['--host', 'https://example.test/'], 'is not a host'],
  [['--host', "a'; touch b"], 'is not a host'],
  [['--prot', '80'], '--prot'],
])('refuses %j before writing anything', async (flags, message) => {
  const dir = join(scratchFolder(), 'instance');
  await expect(install(dir, ...flags)).rejects.toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  expect(existsSync(dir)).toBe(false);
});
