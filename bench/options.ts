// The options that suites share, and the data sets that they keep between runs.
import { cpSync, existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { scratchFolder } from '@rowhouse/test-support';

const PEERS = ['dolt', 'mariadb', 'postgres'];
const NAMES = ['rows', 'commits', 'pulls', 'megabytes', 'seconds', 'connections', 'people', 'idle', 'without', 'data'];

const { values } = parseArgs({
  options: Object.fromEntries(NAMES.map((name) => [name, { type: 'string' } as const])),
});

const leftOut = values.without?.split(',') ?? [];
if (leftOut.some((name) => !PEERS.includes(name))) throw new Error(`--without takes any of ${PEERS.join(', ')}.`);

export function includes(peer: 'dolt' | 'mariadb' | 'postgres'): boolean {
  return !leftOut.includes(peer);
}

export function numbers(name: string, usual: readonly number[]): readonly number[] {
  const given = values[name]?.split(',').map(Number) ?? usual;
  if (given.every((value) => value >= 0)) return given;
  throw new Error(`--${name} takes a number, as in --${name}=${usual}.`);
}

export function number(name: string, usual: number): number {
  return numbers(name, [usual])[0];
}

/** A folder that `make` has filled. With `--data=DIR` it is made once, and later runs find it there. */
export async function dataSet(name: string, make: (folder: string) => Promise<void> | void): Promise<string> {
  const folder = join(values.data === undefined ? scratchFolder() : resolve(values.data), name);
  if (existsSync(folder)) return folder;
  console.error(`Making ${name}`);
  const draft = `${folder}.draft`;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true });
  await make(draft);
  renameSync(draft, folder);
  return folder;
}

export function scratchCopy(folder: string): string {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}
