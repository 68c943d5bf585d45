import { readdirSync, statfsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fullName } from '../access/access.ts';
import { mailStatus } from '../mail/mail-status.ts';
import type { Platform } from '../platform.ts';
import { providersOf } from '../sign-on/providers.ts';
import { tasksIn } from '../workers/task.ts';

const checkStore = tasksIn<typeof import('./check-store.ts')>(import.meta.url, './check-store')('checkStore');

export interface Finding {
  readonly subject: string;
  /** Empty when all is well. */
  readonly problems: readonly string[];
}

const GIGABYTE = 2 ** 30;
const MOST_PROBLEMS_SHOWN = 5;

function diskProblems(dataDir: string, largestBytes: number): string[] {
  const { bavail, bsize } = statfsSync(dataDir);
  // Collecting a database's garbage writes a second copy of it before deleting the first.
  const needed = GIGABYTE + largestBytes;
  const shown = (bytes: number): string => `${(bytes / GIGABYTE).toFixed(1)} GB`;
  return bavail * bsize < needed
    ? [`${dataDir} has ${shown(bavail * bsize)} free. Make that at least ${shown(needed)}.`]
    : [];
}

function secretProblems(dir: string): string[] {
  const folder = join(dir, '.secrets');
  const isShared = (path: string): boolean => (statSync(path).mode & 0o077) !== 0;
  const paths = statSync(folder, { throwIfNoEntry: false })
    ? readdirSync(folder).filter((name) => name.endsWith('.priv'))
    : [];
  return paths
    .map((name) => join(folder, name))
    .filter(isShared)
    .map((path) => `Other users can read ${path}. Run chmod 600 on it.`);
}

/** Checks the secrets, the disk, mail, sign-on and every byte of each database, and reports as it goes. */
export async function* examine(platform: Platform): AsyncGenerator<Finding> {
  const { config, prisma, hosted, pool } = platform;
  const databases = await prisma.database.findMany({ include: { owner: true, store: true }, orderBy: { id: 'asc' } });
  const largest = databases.reduce((most, { store }) => Math.max(most, Number(store?.sizeBytes ?? 0)), 0);
  yield { subject: 'secrets', problems: secretProblems(config.dir) };
  yield { subject: 'disk', problems: diskProblems(config.dataDir, largest) };
  const { state, problem, templateFaults } = await mailStatus(platform);
  yield {
    subject: state === 'off' ? 'mail (not set up)' : 'mail',
    problems: [...(state === 'failing' && problem ? [problem] : []), ...templateFaults],
  };
  for (const { provider } of providersOf(config)) {
    const { works, message } = await platform.providers.check(provider);
    yield { subject: `sign-on (${provider})`, problems: works ? [] : [message] };
  }
  for (const database of databases.filter(({ store }) => store)) {
    const check = async (): Promise<string[]> =>
      pool.run(checkStore, await hosted.snapshot(database.id), { slow: true, timeoutMs: config.jobs.timeoutMs });
    const problems = await check().catch((error: Error) => [error.message]);
    const remedy =
      problems.length > 0 ? ['Restore a backup, or push the data again from a clone to a new database.'] : [];
    yield { subject: fullName(database), problems: [...problems.slice(0, MOST_PROBLEMS_SHOWN), ...remedy] };
  }
}
