import type { LookupFunction } from 'node:net';
import type { Address, WrittenFile } from '@rowhouse/chunks';

/** A store somewhere else: chunks, and a root that changes by compare-and-swap. It knows nothing of branches. */
export interface Remote extends AsyncDisposable {
  readonly url: string;
  /** Whether it serves queries from its working sets, so that a push must keep them in step. */
  readonly hasWorkingSets: boolean;
  /** A local folder in which to prepare files for `commit`. */
  readonly scratchFolder: string;
  /** Stops whatever is being done with it. */
  readonly signal: AbortSignal | undefined;
  root(): Promise<Address>;
  /** Those that it lacks. It holds every descendant of the others. */
  absent(addresses: readonly Address[]): Promise<Address[]>;
  /** The chunks that it has, as it gives them: the caller checks their hashes. */
  read(addresses: readonly Address[]): Promise<Map<Address, Uint8Array>>;
  /** Sends the files, then sets the root to `next` if it is `last`, and says whether it did. */
  commit(next: Address, last: Address, files: readonly WrittenFile[]): Promise<boolean>;
}

/** Confines a client to certain hosts. A remote names others, in its links to files and in redirects. */
export interface HostGuard {
  /** Throws if the URL alone shows that it may not be called. */
  checkUrl(url: string): unknown;
  /** Resolves every name that a socket connects to. */
  readonly lookup: LookupFunction;
}

/** Told now and then how many chunks have been copied, and how many bytes they hold. */
export type ProgressListener = (progress: { readonly chunks: number; readonly bytes: number }) => void;
