// Runs Schemathesis on the OpenAPI document, against a new instance of the present build. Arguments go to it, such as
// `--seed 7 --max-examples 200`. Generated input holds URLs and host names, so all this happens in a network namespace
// that has only loopback.
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { findProgram, InstalledInstance, lacks, scratchFolder } from '@rowhouse/test-support';

const INSIDE = '--in-namespace';
/** These would take away what the other operations need, so they go last. */
const DESTRUCTIVE =
  '^(delete(Database|Organization|Token|Branch|Workspace|Team|Member)|adminUpdateUser|updateDatabase|changePassword|mergePull|v1Merge)$';
const CHECKS = 'not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance';

/** Makes something of each kind, and gives the parameters that name them. */
async function furnish(instance: InstalledInstance): Promise<Record<string, string | number>> {
  const db = '/databases/lab/shop';
  await instance.api('POST', '/admin/users', {
    username: 'helper',
    email: 'helper@example.test',
    password: 'long enough',
  });
  await instance.api('POST', '/organizations', { name: 'lab' });
  await instance.api('POST', '/organizations/lab/teams', { name: 'editors' });
  await instance.api('POST', '/databases', { owner: 'lab', name: 'shop', visibility: 'public' });
  const writes = {
    main: "CREATE TABLE t (id INT PRIMARY KEY, s TEXT); INSERT INTO t VALUES (1, 'a')",
    side: "UPDATE t SET s = 'b'",
  };
  for (const [to_branch, q] of Object.entries(writes))
    await instance.operate(`${db}/sql-writes`, { from_branch: 'main', to_branch, q });
  await instance.api('POST', `${db}/pulls`, {
    title: 'Change',
    from_branch: { branch_name: 'side' },
    to_branch: { branch_name: 'main' },
  });
  await instance.api('POST', `${db}/pulls/1/threads`, { table: 't', body: 'Why?' });
  await instance.api('POST', `${db}/issues`, { title: 'Question' });
  await instance.api('POST', `${db}/webhooks`, { url: 'http://localhost/refused' });
  const { id: workspace } = await instance.api<{ id: string }>('POST', `${db}/workspaces`, { branch: 'main' });
  return {
    owner: 'lab',
    database: 'shop',
    organization: 'lab',
    team: 'editors',
    name: 'helper',
    table: 't',
    ref: 'main',
    path: 'main/t',
    from: 'main',
    to: 'other',
    branch: 'side',
    number: 1,
    id: 1,
    workspace,
  };
}

async function fuzz(args: readonly string[]): Promise<number> {
  execFileSync(findProgram('ip') ?? 'ip', ['link', 'set', 'lo', 'up']);
  if (Object.keys(networkInterfaces()).join() !== 'lo') throw new Error('This must run where there is only loopback.');
  const instance = await InstalledInstance.install();
  await instance.start();
  try {
    const parameters = Object.entries(await furnish(instance)).map(
      ([name, value]) => `"path.${name}" = ${JSON.stringify(value)}`,
    );
    await instance.api('POST', '/tokens', { name: 'The one with id 1, which is deleted' });
    const { token } = await instance.api<{ token: string }>('POST', '/tokens', { name: 'Schemathesis' });
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'schemathesis.toml'), `[parameters]\n${parameters.join('\n')}\n`);
    const common =
      `run ${instance.url}/api/v2/openapi.json --checks ${CHECKS} --phases coverage,fuzzing --max-examples 20 --seed 1
      --max-redirects 0 --request-timeout 90 --no-shrink --suppress-health-check all`.split(/\s+/);
    const statuses = ['exclude', 'include'].map((choice) => {
      const all = [
        ...common,
        '-H',
        `authorization: Bearer ${token}`,
        `--${choice}-operation-id-regex`,
        DESTRUCTIVE,
        ...args,
      ];
      return spawnSync('schemathesis', all, { cwd, stdio: 'inherit' }).status ?? 1;
    });
    spawnSync('grep', ['-E', '^\\{"level":[56]0', join(instance.dir, 'run', 'rowhouse.log')], { stdio: 'inherit' });
    return Math.max(...statuses);
  } finally {
    await instance.stop();
  }
}

const [first, ...rest] = process.argv.slice(2);
if (first === INSIDE) process.exitCode = await fuzz(rest);
else if (!lacks('schemathesis') && !lacks('unshare') && !lacks('ip')) {
  const self = [process.execPath, ...process.execArgv, import.meta.filename, INSIDE, ...process.argv.slice(2)];
  process.exitCode = spawnSync('unshare', ['--net', '--map-root-user', ...self], { stdio: 'inherit' }).status ?? 1;
}
