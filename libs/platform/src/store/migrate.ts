import { readdirSync, readFileSync } from 'node:fs';
import { type Connection, createConnection } from 'mariadb';
import type { Config } from '../config/config.ts';
import { serverAddress } from './prisma.ts';

const FOLDER = new URL('../../data/migrations/', import.meta.url);

/**
 * Creates the application database and brings it up to date. MySQL cannot roll DDL back, so each statement is recorded
 * as it ends, and a start after a crash carries on from there. Statements end with a semicolon at the end of a line.
 * Given `only`, it stops at the schema that those migrations make. `beforeUpgrade` runs before any that would
 * change a database that is in use.
 */
export function migrate(
  settings: Config['applicationDatabase'],
  only?: readonly string[],
  beforeUpgrade?: (pending: readonly string[]) => Promise<void>,
): Promise<void> {
  return withConnection(settings, async (connection) => {
    const [{ locked }] = await connection.query("SELECT GET_LOCK('rowhouse_migrate', 120) AS locked");
    if (!Number(locked)) throw new Error('Another Rowhouse process has been migrating for two minutes. Let it finish.');
    await connection.query(
      'CREATE TABLE IF NOT EXISTS `Migration` (`name` VARCHAR(100) NOT NULL PRIMARY KEY, `statements` INT NOT NULL)',
    );
    const rows: { name: string; statements: number }[] = await connection.query('SELECT * FROM `Migration`');
    const names = readdirSync(FOLDER).sort();
    const unknown = (only ?? rows.map(({ name }) => name)).find((name) => !names.includes(name));
    if (unknown)
      throw new Error(`This data was written by a newer Rowhouse (migration ${unknown}). Upgrade to open it.`);
    const pending = names.filter((name) => !rows.some((row) => row.name === name));
    if (beforeUpgrade && pending.length > 0 && (await isWholeAndInUse(connection, rows))) await beforeUpgrade(pending);
    for (const name of only ?? names)
      await apply(connection, name, rows.find((row) => row.name === name)?.statements ?? 0);
  });
}

/** A half-applied migration has had its backup, and a second would be of a schema that no release has. */
async function isWholeAndInUse(
  connection: Connection,
  applied: readonly { name: string; statements: number }[],
): Promise<boolean> {
  if (applied.length === 0 || applied.some(({ name, statements }) => statements < statementsOf(name).length))
    return false;
  return (await connection.query('SELECT 1 FROM `Account` LIMIT 1')).length > 0;
}

/** A connection of its own to the application database, which is made if it does not exist. */
export async function withConnection<Result>(
  settings: Config['applicationDatabase'],
  work: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const connection = await connect(settings);
  try {
    await useDatabase(connection, settings.name);
    return await work(connection);
  } finally {
    await connection.end().catch(() => connection.destroy());
  }
}

async function connect(settings: Config['applicationDatabase']): Promise<Connection> {
  try {
    return await createConnection(serverAddress(settings));
  } catch (cause) {
    const place = settings.socketPath ?? `${settings.host}:${settings.port}`;
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new Error(`Cannot sign in to the application database at ${place} as ${settings.user}: ${reason}`, { cause });
  }
}

/** An administrator may have made the database for a user who is not allowed to. */
async function useDatabase(connection: Connection, name: string): Promise<void> {
  try {
    await connection.query(`USE \`${name}\``);
  } catch {
    await connection.query(`CREATE DATABASE IF NOT EXISTS \`${name}\``);
    await connection.query(`USE \`${name}\``);
  }
}

/** A column, key or table that is already there, or already gone: the statement ran, but a crash kept it from being recorded. */
const ALREADY_DONE = new Set([1050, 1060, 1061, 1091]);

function statementsOf(name: string): string[] {
  return readFileSync(new URL(name, FOLDER), 'utf8')
    .split(/;\s*$/m)
    .filter((statement) => statement.trim());
}

async function apply(connection: Connection, name: string, done: number): Promise<void> {
  const statements = statementsOf(name);
  for (let index = done; index < statements.length; index++) {
    await connection.query(statements[index]).catch((cause: { errno: number; message: string }) => {
      if (index === done && ALREADY_DONE.has(cause.errno)) return;
      throw new Error(`Statement ${index + 1} of migration ${name} failed: ${cause.message}`, { cause });
    });
    await connection.query('REPLACE INTO `Migration` VALUES (?, ?)', [name, index + 1]);
  }
}
