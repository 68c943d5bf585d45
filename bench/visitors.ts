// People who browse an instance: each opens a page, reads for one to five seconds, and opens another.
import { setTimeout as sleep } from 'node:timers/promises';
import { type InstalledInstance, Random } from '@rowhouse/test-support';
import { timed } from './report.ts';

const BASE = '/databases/admin/browsed';
const MAX_PAGES_EACH = 2000;
/** Each page's own address, then the calls that it makes. */
const PAGES: Readonly<Record<string, readonly string[]>> = {
  '': ['', '/tables'],
  '/data/main/t': ['/tables', '/tables/t/rows'],
  '/commits/main': ['/commits'],
  '/pulls': ['/pulls'],
  '/pulls/1/compare': ['/pulls/1', '/pulls/1/diff', '/pulls/1/diff/t'],
};

export async function makeBrowsedDatabase(instance: InstalledInstance): Promise<void> {
  await instance.api('POST', '/databases', { name: 'browsed', visibility: 'public' });
  const write = (to_branch: string, q: string): Promise<void> =>
    instance.operate(`${BASE}/sql-writes`, { from_branch: 'main', to_branch, q });
  await write('main', 'CREATE TABLE t (id int PRIMARY KEY, name varchar(40))');
  await write('main', `INSERT INTO t VALUES ${Array.from({ length: 1000 }, (_, id) => `(${id}, MD5(${id}))`)}`);
  await write('change', "UPDATE t SET name = 'changed' WHERE id % 20 = 0");
  const ends = { from_branch: { branch_name: 'change' }, to_branch: { branch_name: 'main' } };
  await instance.api('POST', `${BASE}/pulls`, { title: 'Change', ...ends });
}

/** Gives the milliseconds that each page took, with its calls. */
export async function browse(instance: InstalledInstance, people: number, until: AbortSignal): Promise<number[]> {
  const times: number[] = [];
  async function open(page: string): Promise<void> {
    const response = await fetch(`${instance.url}/repositories/admin/browsed${page}`);
    await response.arrayBuffer();
    if (!response.ok) throw new Error(`${response.url} gave ${response.status}`);
    await Promise.all(PAGES[page].map((path) => instance.api('GET', BASE + path)));
  }
  async function visit(random: Random): Promise<void> {
    await sleep(random.int(0, 3000));
    for (let opened = 0; opened < MAX_PAGES_EACH && !until.aborted; opened++) {
      times.push(await timed(() => open(random.pick(Object.keys(PAGES)))));
      await sleep(random.int(1000, 5000));
    }
  }
  await Promise.all(Array.from({ length: people }, (_, person) => visit(new Random(person + 1))));
  return times;
}
