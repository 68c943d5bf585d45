// The time of the calls behind each page, in a database with many branches and pull requests, beside one with ten.

import { InstalledInstance } from '@rowhouse/test-support';
import { number } from './options.ts';
import { median } from './report.ts';

const SIZES = [10, number('pulls', 2000)];
const REPEATS = 31;
const PAGES = {
  database: ['', '/tables', '/tables/t/rows'],
  branches: ['/branches'],
  'pull requests': ['/pulls'],
  'one pull request': ['/pulls/5', '/pulls/5/mergeability', '/pulls/5/commits', '/pulls/5/diff'],
  commits: ['/commits'],
};
const AT_ONCE = 4;

async function propose(instance: InstalledInstance, base: string, name: string): Promise<void> {
  await instance.api('POST', `${base}/branches`, { name, from: { branch: 'change' } });
  await instance.api('POST', `${base}/pulls`, {
    title: name,
    from_branch: { branch_name: name },
    to_branch: { branch_name: 'main' },
  });
}

async function fill(instance: InstalledInstance, size: number): Promise<string> {
  const base = `/databases/admin/pulls-${size}`;
  await instance.api('POST', '/databases', { name: `pulls-${size}`, visibility: 'public' });
  const write = (to_branch: string, q: string): Promise<void> =>
    instance.operate(`${base}/sql-writes`, { from_branch: 'main', to_branch, q });
  await write('main', 'CREATE TABLE t (id int PRIMARY KEY)');
  await write('change', 'INSERT INTO t VALUES (1)');
  let made = 0;
  const proposeMore = async (): Promise<void> => {
    while (made < size) await propose(instance, base, `change-${made++}`);
  };
  await Promise.all(Array.from({ length: AT_ONCE }, proposeMore));
  return base;
}

const instance = await InstalledInstance.install();
try {
  await instance.start();
  const started = performance.now();
  const bases = [await fill(instance, SIZES[0]), await fill(instance, SIZES[1])];
  console.log(`Made in ${((performance.now() - started) / 1000).toFixed(0)} s`);
  const results: object[] = [];
  /** The two databases take turns, so that a busy moment slows both. */
  async function compare(name: string, work: (base: string, turn: number) => Promise<unknown>): Promise<void> {
    const times: number[][] = [[], []];
    for (let turn = 0; turn < 2 * REPEATS; turn++) {
      const start = performance.now();
      await work(bases[turn % 2], turn);
      times[turn % 2].push(performance.now() - start);
    }
    const [few, many] = times.map(median);
    const ratio = (many / few).toFixed(2);
    results.push({ name, [`${SIZES[0]} (ms)`]: few.toFixed(1), [`${SIZES[1]} (ms)`]: many.toFixed(1), ratio });
  }
  for (const [page, paths] of Object.entries(PAGES))
    await compare(page, (base) => Promise.all(paths.map((path) => instance.api('GET', base + path))));
  await compare('a new branch and pull request', (base, turn) => propose(instance, base, `later-${turn}`));
  console.table(results);
} finally {
  await instance.stop();
}
