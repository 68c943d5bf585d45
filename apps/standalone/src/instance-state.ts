import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { lockFolder, replaceFile, StorageError } from '@rowhouse/chunks';

/** What a running instance tells other commands about itself. */
export interface InstanceState {
  readonly pid: number;
  /** Present once it is ready. */
  readonly url?: string;
  /** Of the embedded application database. */
  readonly databasePort?: number;
}

export interface InstanceClaim {
  publish(state: Omit<InstanceState, 'pid'>): void;
  release(): void;
}

export const runFolder = (dir: string): string => join(dir, 'run');
const stateFile = (dir: string): string => join(runFolder(dir), 'instance.json');

/** Long enough to outlast another command that only looks. */
const CLAIM_PATIENCE_MS = 200;

/** The system drops the lock when its process ends, so neither a crash nor a reused process id can mislead. */
function tryLock(dir: string, patienceMs: number): (() => void) | undefined {
  mkdirSync(runFolder(dir), { recursive: true, mode: 0o700 });
  try {
    return lockFolder(runFolder(dir), patienceMs);
  } catch (error) {
    if (error instanceof StorageError && error.code === 'locked') return undefined;
    throw error;
  }
}

export function claimInstance(dir: string): InstanceClaim {
  const unlock = tryLock(dir, CLAIM_PATIENCE_MS);
  if (!unlock) throw new Error(`The instance in ${dir} is already running. Stop it first, with stop.sh.`);
  const publish: InstanceClaim['publish'] = (state) =>
    replaceFile(stateFile(dir), JSON.stringify({ ...state, pid: process.pid }));
  publish({});
  return {
    publish,
    release() {
      rmSync(stateFile(dir), { force: true });
      unlock();
    },
  };
}

export function isRunning(dir: string): boolean {
  const unlock = tryLock(dir, 0);
  unlock?.();
  return !unlock;
}

export function runningInstance(dir: string): InstanceState | undefined {
  return isRunning(dir) ? JSON.parse(readFileSync(stateFile(dir), 'utf8')) : undefined;
}
