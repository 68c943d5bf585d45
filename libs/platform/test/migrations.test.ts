import { readFileSync } from 'node:fs';
import { lacks, scratchFolder } from '@rowhouse/test-support';
import { afterAll, describe, expect, it } from 'vitest';
import { loadConfig } from '../src/config/config.ts';
import { migrate } from '../src/store/migrate.ts';
import { openPrisma } from '../src/store/prisma.ts';
import { startApplicationDatabase } from './application-database.ts';

const schema = readFileSync(new URL('../prisma/schema.prisma', import.meta.url), 'utf8');
const blocks = (kind: string) => [...schema.matchAll(new RegExp(`^${kind} (\\w+) \\{([^}]*)\\}`, 'gm'))];

const TYPES: Record<string, string> = {
  Int: 'int',
  BigInt: 'bigint',
  Boolean: 'tinyint',
  DateTime: 'datetime(3)',
  Json: 'longtext',
};
for (const [, name, members] of blocks('enum')) TYPES[name] = `enum('${members.trim().split(/\s+/).join("','")}')`;

/** `Table.column type nullable`, for each column that the Prisma schema declares. */
const declared = blocks('model').flatMap(([, model, body]) =>
  [...body.matchAll(/^ {2}(\w+) +(\w+)(\??)(?:.*@db\.(\S+))?/gm)].flatMap(([, field, type, optional, native]) => {
    const sqlType = native?.toLowerCase() ?? TYPES[type];
    return sqlType ? [`${model}.${field} ${sqlType} ${optional ? 'YES' : 'NO'}`] : [];
  }),
);

describe.each(lacks('mariadbd') ? ['rowhouse'] : ['rowhouse', 'mariadb'])('migrations on %s', async (kind) => {
  const server = await startApplicationDatabase(kind);
  const settings = loadConfig(scratchFolder(), server.env).applicationDatabase;
  await Promise.all([migrate(settings), migrate(settings)]);
  const prisma = openPrisma(settings);
  afterAll(async () => {
    await prisma.$disconnect();
    await server.stop();
  });

  it('make the columns that the Prisma schema declares', async () => {
    const rows: { line: string }[] = await prisma.$queryRaw`
      SELECT CONCAT(TABLE_NAME, '.', COLUMN_NAME, ' ', COLUMN_TYPE, ' ', IS_NULLABLE) AS line
      FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME <> 'Migration'`;
    const made = rows.map(({ line }) => line.replace(/int\(\d+\)/, 'int').replace(' json ', ' longtext '));
    expect(made.sort()).toEqual(declared.toSorted());
  });

  it('carry on after a crash between a statement and its record', async () => {
    const progress = () => prisma.$queryRaw`SELECT * FROM Migration`;
    const complete = await progress();
    await prisma.$executeRaw`UPDATE Migration SET statements = statements - 1`;
    await migrate(settings);
    expect(await progress()).toEqual(complete);
  });

  it('refuse data from a newer release, and a wrong password, by name', async () => {
    await prisma.$executeRaw`INSERT INTO Migration VALUES ('9999-future.sql', 1)`;
    await expect(migrate(settings)).rejects.toThrow(/newer Rowhouse \(migration 9999-future.sql\)/);
    await expect(migrate({ ...settings, password: 'wrong' })).rejects.toThrow(
      /Cannot sign in to the application database at 127/,
    );
  });
});
