import type { Credentials } from './credentials/authorization.ts';
import type { ProgressListener } from './remote.ts';
import type { RemoteLocation } from './remote-url.ts';

/** What an embedder lets the SQL that it runs reach, and as whom. */
export interface RemoteAccess {
  allows(location: RemoteLocation): boolean;
  /** `user` is the value of `--user`. */
  credentials(user: string | undefined): Credentials | undefined;
  readonly onProgress?: ProgressListener;
}
