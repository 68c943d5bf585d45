import { fullName } from '../access/access.ts';
import type { Config } from '../config/config.ts';
import { found, PlatformError } from '../errors.ts';
import type { Queries } from '../store/prisma.ts';

export const megabytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MB`;

/** Throws unless the database, and its owner, have room for it to be `bytes` in size. */
export async function checkQuota(
  prisma: Queries,
  { databaseBytes, ownerBytes }: Config['limits'],
  databaseId: number,
  bytes: number,
): Promise<void> {
  if (bytes <= databaseBytes && ownerBytes === undefined) return;
  const database = found(
    await prisma.database.findFirst({ where: { id: databaseId }, include: { owner: true } }),
    'The database is gone.',
  );
  function refuse(subject: string, limit: number, variable: string): never {
    const advice = `An administrator can raise ${variable}, or collect garbage once branches are deleted.`;
    const message = `This would take ${subject} past the limit of ${megabytes(limit)}. ${advice}`;
    throw new PlatformError('UNPROCESSABLE', message);
  }
  if (bytes > databaseBytes) refuse(fullName(database), databaseBytes, 'ROWHOUSE_DATABASE_MB');
  const others = await prisma.store.findMany({
    where: { databaseId: { not: databaseId }, database: { ownerId: database.ownerId } },
    select: { sizeBytes: true },
  });
  if (ownerBytes !== undefined && others.reduce((sum, { sizeBytes }) => sum + Number(sizeBytes), bytes) > ownerBytes)
    refuse(`the databases of ${database.owner.name}`, ownerBytes, 'ROWHOUSE_OWNER_MB');
}
