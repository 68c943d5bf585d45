import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Engine, MemorySource, type Session } from '@rowhouse/sql';
import { exactFormatter, type ImportOptions, importTable, openTableFile, type ReadOptions } from '@rowhouse/tabular';
import { scratchFolder } from '@rowhouse/test-support';
import { describeType } from '@rowhouse/values';

export async function newSession(script = 'SELECT 1'): Promise<Session> {
  const session = new Engine({ source: new MemorySource() }).openSession();
  await session.query(`CREATE DATABASE db; USE db; ${script}`);
  return session;
}

export function saved(content: string | Uint8Array, name = 'data.csv'): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

export async function contentsOf(session: Session, table = 't') {
  const { columns, rows } = await session.query(`SELECT * FROM ${table}`);
  const formats = columns.map(({ type }) => exactFormatter(type));
  return {
    columns: columns.map(({ name, type }) => `${name} ${describeType(type)}`),
    rows: rows.map((row) => row.map((value, at) => (value === null ? null : formats[at](value)))),
  };
}

/** Imports into `t`: a new table, or with `into` the one that this script makes. */
export async function imported(path: string, options: Partial<ImportOptions> & ReadOptions & { into?: string } = {}) {
  const session = await newSession(options.into);
  const mode = options.into ? 'append' : 'create';
  const report = await importTable(session, await openTableFile(path, options), { table: 't', mode, ...options });
  return { ...(await contentsOf(session)), report };
}
