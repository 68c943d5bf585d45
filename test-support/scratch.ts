import type { ChildProcess } from 'node:child_process';
import { accessSync, constants, globSync, mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const scratchFolders: string[] = [];

/** A new empty folder, which `removeScratchFolders` deletes. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'rowhouse-'));
  scratchFolders.push(folder);
  return folder;
}

/** Runs after each test file, and when the process exits. */
export function removeScratchFolders(): void {
  for (const folder of scratchFolders.splice(0)) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
process.once('exit', removeScratchFolders);

export async function freePort(): Promise<number> {
  const server = createServer();
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Tries `connect` until it succeeds, and stops a server that never lets it. */
export async function untilServing(
  name: string,
  server: Pick<ChildProcess, 'exitCode'>,
  stop: () => Promise<void>,
  connect: () => Promise<void>,
): Promise<void> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await connect();
    } catch (cause) {
      if (attempt === 600 || server.exitCode !== null) {
        await stop();
        throw new Error(`${name} did not start`, { cause });
      }
      await sleep(100);
    }
  }
}

export function findProgram(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', ...globSync('/usr/lib/postgresql/*/bin')];
  return folders.map((folder) => join(folder, name)).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** For `describe.skipIf(lacks('dolt'))`: says loudly what is being skipped. */
export function lacks(program: string): boolean {
  if (findProgram(program)) return false;
  console.warn(`SKIPPED: ${program} is not on PATH, so the tests that compare Rowhouse with it did not run.`);
  return true;
}
