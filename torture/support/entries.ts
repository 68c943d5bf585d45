import assert from 'node:assert/strict';
import { hash } from 'node:crypto';
import type { Address, ChunkWriter } from '@rowhouse/chunks';
import { fsck } from '@rowhouse/history';
import { createEngine, openSnapshotSource } from '@rowhouse/versioned-sql';

/* Each write adds rows that lie far apart in the table, so that half of one would show. Some also add 1 to the tally. */
const PARTS = [0, 1, 2];

export const SCHEMA = `
  CREATE TABLE entries (part INT, id INT, filler TEXT, PRIMARY KEY (part, id), KEY (id));
  CREATE TABLE tally (id INT PRIMARY KEY, n INT); INSERT INTO tally VALUES (1, 0)`;
export const ADD_TO_TALLY = 'UPDATE tally SET n = n + 1';

function fillerOf(part: number, id: number): string {
  return Array.from({ length: 1 + ((id * 7 + part) % 12) }, (_, i) => hash('sha256', `${part} ${id} ${i}`)).join('');
}

export function insertsOf(id: number): string[] {
  return PARTS.map((part) => `INSERT INTO entries VALUES (${part}, ${id}, '${fillerOf(part, id)}')`);
}

export function csvOf(id: number): string {
  return ['part,id,filler', ...PARTS.map((part) => `${part},${id},${fillerOf(part, id)}`), ''].join('\n');
}

/** The writes that rows of `entries` come from. Throws for half of one, or for a value that nobody wrote. */
export function wholeWrites(rows: readonly (readonly unknown[])[]): Set<number> {
  for (const [part, id, filler] of rows) {
    assert.ok(filler === fillerOf(Number(part), Number(id)), `write ${id} has a value that nobody wrote`);
  }
  const byWrite = Map.groupBy(rows, ([, id]) => Number(id));
  for (const [id, parts] of byWrite) assert.equal(parts.length, PARTS.length, `write ${id} is half done`);
  return new Set(byWrite.keys());
}

export type Query = (sql: string) => Promise<readonly (readonly unknown[])[]>;

/** Runs SQL on a revision of a store. What it writes stays in the store's chunks, and moves no ref there. */
export async function querying<Result>(
  store: ChunkWriter,
  root: Address,
  revision: string,
  work: (query: Query) => Promise<Result>,
): Promise<Result> {
  const engine = createEngine(openSnapshotSource({ name: 'd', store, root, revision, writable: true }));
  try {
    const session = engine.openSession({ database: 'd' });
    return await work(async (sql) => (await session.query(sql)).rows);
  } finally {
    await engine.close();
  }
}

export function writesAt(store: ChunkWriter, root: Address, revision: string): Promise<Set<number>> {
  return querying(store, root, revision, async (query) => wholeWrites(await query('SELECT * FROM entries')));
}

export function requireSound(store: ChunkWriter, root: Address): void {
  assert.deepEqual(fsck(store, root).problems, []);
}
