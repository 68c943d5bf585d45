import type { Credentials } from './credentials/authorization.ts';
import type { HostGuard, Remote } from './remote.ts';
import type { RemoteLocation } from './remote-url.ts';
import { FolderRemote } from './transport/folder-remote.ts';

export interface RemoteOptions {
  readonly credentials?: Credentials;
  readonly guard?: HostGuard;
  /** Makes a `file://` remote's folder if there is none, as a push does. */
  readonly create?: boolean;
  /** Stops whatever the remote is doing. */
  readonly signal?: AbortSignal;
}

export async function openRemote(location: RemoteLocation, options: RemoteOptions = {}): Promise<Remote> {
  if (location.kind === 'file') return new FolderRemote(location, options);
  // gRPC takes long to load, and most processes never need it.
  const { HttpRemote } = await import('./transport/http-remote.ts');
  return HttpRemote.open(location, options);
}
