import type { Session } from '@rowhouse/sql';
import { scratchFolder } from '@rowhouse/test-support';
import { formatValue } from '@rowhouse/values';
import { onTestFinished } from 'vitest';
import { createEngine, openDataFolder, type SourceOptions } from '../src/index.ts';

/** An engine over a data folder, closed with the test. */
export function startEngine(folder = scratchFolder(), options: SourceOptions = {}) {
  const source = openDataFolder(folder, options);
  const engine = createEngine(source);
  onTestFinished(() => engine.close());
  return { folder, source, engine };
}

/** A new database `db`, after running `script` in it. */
export async function startDatabase(script: string, options: SourceOptions = {}) {
  const started = startEngine(scratchFolder(), options);
  const session = started.engine.openSession();
  await session.query(`CREATE DATABASE db; USE db; ${script}`);
  return { ...started, session, connect: () => started.engine.openSession({ database: 'db' }) };
}

/** Each row as one line. */
export async function lines(session: Session, sql: string): Promise<string[]> {
  const { columns, rows } = await session.query(sql);
  return rows.map((row) => row.map((value, at) => formatValue(value, columns[at].type)).join(' '));
}
