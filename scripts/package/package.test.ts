// Run by `npm run test:package`. It needs the registry, or npm's cache.
import { existsSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { CHECKOUT, freePort, InstalledInstance, runProgram, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it, type TestContext } from 'vitest';

/** As a user runs it: not on the checkout's Node, and without the settings of the npm that started this test. */
function run(folder: string, ...command: string[]): Promise<string> {
  const path = (process.env.PATH ?? '').split(delimiter).filter((entry) => !entry.includes('node_modules'));
  const inherited = Object.keys(process.env).filter((name) => /^npm_|^INIT_CWD$/.test(name));
  const settings = [`PATH=${path.join(delimiter)}`, 'npm_config_prefer_offline=true'];
  const inFolder = ['sh', '-c', 'cd "$0" && exec "$@"', folder];
  return runProgram('env', [...inherited.flatMap((name) => ['-u', name]), ...settings, ...inFolder, ...command]);
}

async function expectMainJob(rowhouse: string, { onTestFinished }: TestContext): Promise<void> {
  expect(realpathSync(rowhouse)).not.toContain(realpathSync(CHECKOUT));
  const port = await freePort();
  const instance = new InstalledInstance(scratchFolder(), port);
  await run(instance.dir, rowhouse, 'install', `--port=${port}`, '--demo', '--monitoring', '--custom-email-templates');
  expect(readFileSync(join(instance.dir, 'start.sh'), 'utf8')).not.toContain(CHECKOUT);
  onTestFinished(async () => void (await instance.stop()));
  await run(instance.dir, './start.sh');

  const page = await (await fetch(`${instance.url}/repositories/admin/us-airports/pulls/1`)).text();
  const [script] = /\/_next\/static\/[^"]+\.js/.exec(page) ?? [];
  expect((await fetch(instance.url + script)).status).toBe(200);
  await instance.operate('/databases/admin/us-airports/pulls/1/merge');
  await run(instance.dir, rowhouse, 'clone', `${instance.url}/admin/us-airports`, 'clone');
  const query = "SELECT name FROM airports WHERE code = 'LAS'";
  expect(await run(join(instance.dir, 'clone'), rowhouse, 'sql', '-q', query)).toContain('Harry Reid International');
  expect(await run(instance.dir, './stop.sh')).toContain('stopped');
}

// Side by side, since npm keeps only one core busy.
describe.runIf(process.env.ROWHOUSE_TEST_PACKAGE).concurrent('outside the checkout', { timeout: 900_000 }, () => {
  it('installs globally from npm pack, and does the main job', async (test) => {
    const prefix = scratchFolder();
    const output = await run(CHECKOUT, 'npm', 'pack', '--loglevel=error', `--pack-destination=${prefix}`);
    const tarball = `./${output.trim().split('\n').at(-1)}`;
    await run(prefix, 'npm', 'install', '--global', '--ignore-scripts', `--prefix=${prefix}`, tarball);
    expect(existsSync(join(prefix, 'lib/node_modules/rowhouse/node_modules/typescript'))).toBe(false);
    await expectMainJob(join(prefix, 'bin', 'rowhouse'), test);
  });

  it("installs as a project's dependency from a git URL, and does the main job", async (test) => {
    const project = scratchFolder();
    // No dependency's install script is needed, and some would download.
    const { allowScripts } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
    writeFileSync(join(project, 'package.json'), JSON.stringify({ allowScripts }));
    await run(project, 'npm', 'install', `git+file://${CHECKOUT}`);
    await expectMainJob(join(project, 'node_modules', '.bin', 'rowhouse'), test);
  });
});
