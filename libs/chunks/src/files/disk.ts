import { randomUUID } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { corrupt } from '../errors.ts';

export const TEMPORARY_PREFIX = 'rowhouse-tmp-';

export function temporaryPath(folder: string): string {
  return join(folder, TEMPORARY_PREFIX + randomUUID());
}

export function isAbsentError(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === 'ENOENT';
}

export function readTextIfPresent(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    if (isAbsentError(error)) return undefined;
    throw error;
  }
}

/** Fills `target` from the file at `position`. */
export function readFully(descriptor: number, path: string, target: Buffer, position: number): Buffer {
  for (let done = 0; done < target.length; ) {
    const count = readSync(descriptor, target, done, target.length - done, position + done);
    if (count === 0) throw corrupt(path, `it ends at byte ${position + done}, in the middle of its data`);
    done += count;
  }
  return target;
}

const scratch = Buffer.allocUnsafeSlow(64 * 1024);

/** Reads without allocating. The bytes last only until the next call. */
export function readBriefly(descriptor: number, path: string, position: number, length: number): Buffer {
  const target = length <= scratch.length ? scratch.subarray(0, length) : Buffer.allocUnsafe(length);
  return readFully(descriptor, path, target, position);
}

/** A new name survives a crash only once its folder has been synced. */
export function syncFolder(folder: string): void {
  const descriptor = openSync(folder, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Makes a folder and those above it, so that they survive a crash. Each is synced before the next is made, so of those
 * that exist, only the deepest can be one that an earlier call made and failed to sync.
 */
export function makeFolder(path: string, mode?: number): void {
  const folder = resolve(path);
  const isNew = !existsSync(folder);
  if (isNew) {
    makeFolder(dirname(folder), mode);
    mkdirSync(folder, { recursive: true, mode });
  }
  try {
    syncFolder(dirname(folder));
  } catch (error) {
    // What lies above a folder that we were given may be unreadable, or on a read-only file system.
    if (isNew || !['EACCES', 'EPERM', 'EROFS', 'EINVAL'].includes((error as NodeJS.ErrnoException).code ?? ''))
      throw error;
  }
}

/** Renames a file or a folder, durably. */
export function moveEntry(from: string, to: string): void {
  renameSync(from, to);
  for (const folder of new Set([dirname(to), dirname(from)])) syncFolder(folder);
}

/** After a crash the file holds either its old text or the new, never a part. */
export function replaceFile(path: string, text: string, mode = 0o666): void {
  const temporary = temporaryPath(dirname(path));
  try {
    writeFileSync(temporary, text, { flush: true, mode });
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
  syncFolder(dirname(path));
}
