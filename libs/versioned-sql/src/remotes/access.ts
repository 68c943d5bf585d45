import { asStorageError } from '@rowhouse/chunks';
import {
  openRemote,
  type ProgressListener,
  parseRemoteUrl,
  type Remote,
  RemoteError,
  type RemoteLocation,
} from '@rowhouse/remotes';
import { SqlError, type Work, waitFor } from '@rowhouse/sql';
import { asSqlError, refusal } from '../errors.ts';
import type { Arguments } from '../session/arguments.ts';
import type { Connection } from '../session/connection.ts';

/** What every procedure that talks to a remote takes. */
export const TRANSFER_OPTIONS = ['user=', 'silent'];

/** Runs `work`, and gives the client's errors a MySQL number. */
export function explaining<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw explained(error);
  }
}

function explained(error: unknown): unknown {
  if (error instanceof RemoteError) return refusal(error.message);
  if (asStorageError(error)) return asSqlError(error);
  const { syscall, message } = error as NodeJS.ErrnoException;
  return syscall ? refusal(`The remote's folder cannot be used (${message}). Check its path and permissions.`) : error;
}

/** Where a URL leads, if this server lets SQL go there. A relative folder is taken from `baseFolder`. */
export function permittedLocation(connection: Connection, url: string, baseFolder: string | undefined): RemoteLocation {
  const location = explaining(() => parseRemoteUrl(url, baseFolder));
  if (connection.remoteAccess?.allows(location)) return location;
  throw new SqlError(
    1290,
    `This server does not let SQL reach ${url}. Use the command line, or start sql-server with --allow-remotes.`,
  );
}

export interface Transfer {
  readonly remote: Remote;
  readonly onProgress: ProgressListener | undefined;
}

/** Runs `work` with the remote open. Killing the statement stops the transfer. */
export function* withRemote<Result>(
  connection: Connection,
  location: RemoteLocation,
  options: { readonly args: Arguments; readonly create?: boolean },
  work: (transfer: Transfer) => Promise<Result>,
): Work<Result> {
  const { args, create } = options;
  const access = connection.remoteAccess;
  const stop = new AbortController();
  const run = async (): Promise<Result> => {
    const credentials = location.kind === 'http' ? access?.credentials(args.value('user')) : undefined;
    await using remote = await openRemote(location, { credentials, create, signal: stop.signal });
    return await work({ remote, onProgress: args.has('silent') ? undefined : access?.onProgress });
  };
  try {
    return yield* waitFor(run().catch((error: unknown) => Promise.reject(explained(error))));
  } finally {
    stop.abort();
  }
}
