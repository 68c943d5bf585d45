import { closeSync, constants, openSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants as system } from 'node:os';
import { join } from 'node:path';
import { StorageError } from '../errors.ts';

const EXCLUSIVE_WITHOUT_WAITING = 2 | 4;
const RETRY_MS = 10;

/** Gives 0 or an error number. */
type Flock = (descriptor: number, operation: number) => number;
let flock: Flock | undefined;

/** Dolt locks with flock(2), which Node lacks, and which neither lock files nor fcntl locks exclude. */
function loadFlock(): Flock {
  const koffi: typeof import('koffi') = createRequire(import.meta.url)('koffi');
  const call = koffi.load(null).func('int flock(int, int)');
  return (descriptor, operation) => (call(descriptor, operation) === 0 ? 0 : koffi.errno());
}

/**
 * Takes the lock that Dolt takes on a store's folder, and returns what releases it. The system releases it too when the
 * process ends, so a crash leaves nothing to clean up.
 */
export function lockFolder(folder: string, patienceMs: number): () => void {
  flock ??= loadFlock();
  const descriptor = openSync(join(folder, 'LOCK'), constants.O_RDWR | constants.O_CREAT, 0o600);
  for (let waited = 0; ; waited += RETRY_MS) {
    const failure = flock(descriptor, EXCLUSIVE_WITHOUT_WAITING);
    if (failure === 0) return () => closeSync(descriptor);
    const isHeld = failure === system.errno.EWOULDBLOCK || failure === system.errno.EINTR;
    if (!isHeld || waited >= patienceMs) {
      closeSync(descriptor);
      throw new StorageError(
        'locked',
        isHeld
          ? `${folder} is in use by another Rowhouse or dolt process. Stop that one, or connect to its server.`
          : `${folder} cannot be locked (system error ${failure}). Move it to a file system that has locks.`,
      );
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
  }
}
