// Stock dolt pushes a large table to an instance and clones it, and does the same with a local folder.
import { deepStrictEqual } from 'node:assert';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Dolt, InstalledInstance, scratchFolder } from '@rowhouse/test-support';
import { number, scratchCopy } from './options.ts';
import { median, ratio, rounded, timed } from './report.ts';
import { committedWide } from './wide-table.ts';

const ROUNDS = 3;
const HASH = "SELECT dolt_hashof_table('wide') AS hash";

const rows = number('rows', 1_000_000);
const dolt = new Dolt();
const repository = join(scratchCopy(await committedWide(rows)), 'bench');
const expected = await dolt.query(repository, HASH);

async function transfer(name: string, url: string, password?: string): Promise<{ push: number; clone: number }> {
  await dolt.run(repository, ['remote', 'add', name, url]);
  const [user, env] = password ? [['--user', 'admin'], { DOLT_REMOTE_PASSWORD: password }] : [[], {}];
  const push = await timed(() => dolt.run(repository, ['push', ...user, name, 'main'], { env }));
  const copy = join(scratchFolder(), 'copy');
  const clone = await timed(() => dolt.run(dolt.home, ['clone', url, copy]));
  deepStrictEqual(await dolt.query(copy, HASH), expected, `The clone from ${url} differs`);
  rmSync(copy, { recursive: true });
  return { push, clone };
}

const instance = await InstalledInstance.install();
try {
  await instance.start();
  const [hosted, local]: Awaited<ReturnType<typeof transfer>>[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    const name = `round-${round}`;
    await instance.api('POST', '/databases', { name, visibility: 'public' });
    hosted.push(await transfer(name, `${instance.url}/admin/${name}`, instance.password));
    local.push(await transfer(`local-${name}`, `file://${scratchFolder()}`));
  }
  const line = (step: 'push' | 'clone'): object => {
    const [ours, theirs] = [hosted, local].map((rounds) => median(rounds.map((round) => round[step])));
    return { 'Rowhouse ms': rounded(ours), 'a folder ms': rounded(theirs), ratio: ratio(ours, theirs) };
  };
  console.log(`${rows.toLocaleString('en')} rows of 8 columns`);
  console.table({ 'dolt push': line('push'), 'dolt clone': line('clone') });
} finally {
  await instance.stop();
}
