// The time of the calls behind each page, in a database with many branches and pull requests, beside one with ten.
import { parseArgs } from 'node:util';
import { InstalledInstance } from '@rowhouse/test-support';

const { values: options } = parseArgs({ options: { pulls: { type: 'string', default: '2000' } }, strict: false });
const SIZES = [10, Number(options.pulls)];
const REPEATS = 31;
const PAGES = {
  database: ['', '/tables', '/tables/t/rows'],
  branches: ['/branches'],
  'pull requests': ['/pulls'],
  'one pull request': ['/pulls/5', '/pulls/5/mergeability', '/pulls/5/commits', '/pulls/5/diff'],
  commits: ['/commits'],
};

async function fill(instance: InstalledInstance, size: number): Promise<string> {
  const base = `/databases/admin/pulls-${size}`;
  await instance.api('POST', '/databases', { name: `pulls-${size}`, visibility: 'public' });
  const write = (to_branch: string, q: string): Promise<void> =>
    instance.operate(`${base}/sql-writes`, { from_branch: 'main', to_branch, q });
  await write('main', 'CREATE TABLE t (id int PRIMARY KEY)');
  await write('change', 'INSERT INTO t VALUES (1)');
  for (let i = 0; i < size; i++) {
    const name = `change-${i}`;
    await instance.api('POST', `${base}/branches`, { name, from: { branch: 'change' } });
    await instance.api('POST', `${base}/pulls`, {
      title: name,
      from_branch: { branch_name: name },
      to_branch: { branch_name: 'main' },
    });
  }
  return base;
}

const instance = await InstalledInstance.install();
try {
  await instance.start();
  const bases = [await fill(instance, SIZES[0]), await fill(instance, SIZES[1])];
  const results: object[] = [];
  for (const [page, paths] of Object.entries(PAGES)) {
    const times: number[][] = [[], []];
    for (let turn = 0; turn < 2 * REPEATS; turn++) {
      const start = performance.now();
      await Promise.all(paths.map((path) => instance.api('GET', bases[turn % 2] + path)));
      times[turn % 2].push(performance.now() - start);
    }
    const [few, many] = times.map((values) => values.sort((a, b) => a - b)[REPEATS >> 1]);
    results.push({
      page,
      [`${SIZES[0]} (ms)`]: few.toFixed(1),
      [`${SIZES[1]} (ms)`]: many.toFixed(1),
      ratio: (many / few).toFixed(2),
    });
  }
  console.table(results);
} finally {
  await instance.stop();
}
