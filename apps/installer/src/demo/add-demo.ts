import { startJobs } from '@rowhouse/jobs';
import {
  type Access,
  actorOf,
  createDatabase,
  createPull,
  deleteDatabase,
  errorOf,
  type Platform,
  requestSqlWrite,
  userNamed,
  waitForJob,
} from '@rowhouse/platform';
import { withPlatform } from '@rowhouse/standalone';
import { demoData, demoFile } from './demo-content.ts';

const NAME = 'us-airports';
const BRANCH = 'update-airports';
const TITLE = 'Bring names and closures up to date';

async function fill(platform: Platform, access: Access): Promise<void> {
  async function commit(toBranch: string, message: string, sql: string): Promise<void> {
    const { uuid } = await requestSqlWrite(platform, access, { fromBranch: 'main', toBranch, message, sql });
    const failure = errorOf(await waitForJob(platform, uuid));
    if (failure) throw new Error(`The demo could not be added: ${failure.message}`);
  }
  await commit('main', 'Add airports and their 2008 routes', demoData());
  await commit(BRANCH, TITLE, demoFile('change.sql'));
  await createPull(platform, access, {
    title: TITLE,
    description: demoFile('pull-request.md'),
    fromBranch: BRANCH,
    toBranch: 'main',
  });
}

/** Adds the demo database, unless one has its name, and gives the path of the page to open. */
export function addDemo(dir: string, env: NodeJS.ProcessEnv): Promise<string> {
  return withPlatform(dir, env, async (platform) => {
    const { prisma, config } = platform;
    const owner = await userNamed(prisma, config.defaultUser.name);
    const path = `/repositories/${owner.name}/${NAME}`;
    if (await prisma.database.findFirst({ where: { ownerId: owner.id, name: NAME } })) return path;
    console.log('Adding the demo...');
    const description = 'US airports and the flights between them, from public data';
    const access = await createDatabase(platform, actorOf(owner, config), {
      name: NAME,
      visibility: 'public',
      description,
    });
    const jobs = startJobs(platform);
    try {
      await fill(platform, access);
    } catch (error) {
      await deleteDatabase(platform, access);
      throw error;
    } finally {
      await jobs.stop();
    }
    return `${path}/pulls/1/compare`;
  });
}
