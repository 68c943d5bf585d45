import {
  type Access,
  type Actor,
  errorOf,
  findJob,
  type JobStatusRow,
  type PageRequest,
  type Platform,
  PlatformError,
} from '@rowhouse/platform';

const PAGE_SIZE = 100;

export const pageAt = (token: string | undefined): PageRequest => ({ limit: PAGE_SIZE, token: token || undefined });

/** Both spellings of the database's name. Each route's shape keeps the one that it has. */
export function echo({ database }: Pick<Access, 'database'>) {
  const [owner, name] = [database.owner.name, database.name];
  return {
    status: 'Success',
    databaseOwner: owner,
    databaseName: name,
    repositoryOwner: owner,
    repositoryName: name,
  } as const;
}

export const capitalized = (word: string): string => word[0].toUpperCase() + word.slice(1);

export function jobStatus({ status }: JobStatusRow): string {
  return status === 'succeeded' ? 'Completed' : status === 'failed' ? 'Failed' : 'In Progress';
}

/** A poll of a job that failed is itself refused, or a script that waits for `Completed` would wait for ever. */
export async function pollJob({ prisma }: Platform, actor: Actor | null, name: string): ReturnType<typeof findJob> {
  const found = await findJob(prisma, actor, name);
  const error = errorOf(found.job);
  if (error) throw new PlatformError('OPERATION_FAILED', error.message);
  return found;
}
