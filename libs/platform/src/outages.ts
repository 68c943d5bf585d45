import { asStorageError, type StorageErrorCode } from '@rowhouse/chunks';
import { PlatformError } from './errors.ts';
import { isUnreachable, serverErrorNumber } from './store/prisma.ts';

/** MySQL's numbers for the same faults, beneath the application database. */
const DISK_ERRORS: Readonly<Record<string, StorageErrorCode>> = {
  1021: 'disk-full',
  1114: 'disk-full',
  1030: 'disk-failed',
};

/**
 * What to tell a user when a part beneath Rowhouse has failed; undefined for any other error. It names no path, so the
 * caller logs the error itself.
 */
export function explainOutage(cause: unknown): PlatformError | undefined {
  const unavailable = (message: string): PlatformError => new PlatformError('SERVICE_UNAVAILABLE', message, { cause });
  if (isUnreachable(cause)) return unavailable('The application database is not answering. Try again shortly.');
  switch (asStorageError(cause)?.code ?? DISK_ERRORS[serverErrorNumber(cause)]) {
    case 'disk-full':
      return unavailable("The server's disk is full. Tell an administrator, and try again once there is room.");
    case 'disk-failed':
      return unavailable(
        "The server's disk is failing. Tell an administrator, and look for your change before repeating it.",
      );
    case 'corrupt':
    case 'missing-chunk':
      return new PlatformError(
        'INTERNAL',
        'Stored data is damaged. Ask an administrator to run "rowhouse admin doctor".',
        { cause },
      );
    default:
      return undefined;
  }
}
