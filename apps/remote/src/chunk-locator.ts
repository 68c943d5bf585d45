import type { Address, ChunkSpan } from '@rowhouse/chunks';
import { type HostedStore, openSnapshot, type Platform, type Snapshot } from '@rowhouse/platform';
import { type Caller, type NamesDatabase, pathOf } from './caller.ts';
import type { Download } from './file-links.ts';

/** After this long a stream checks access again, and leaves files that compaction may have retired. */
const VIEW_LIFETIME_MS = 30_000;

export interface Location {
  readonly file: Download;
  readonly span: ChunkSpan;
}

interface View {
  readonly path: string;
  readonly openedAt: number;
  readonly files: readonly Download[];
  readonly store: HostedStore;
}

function viewOf(path: string, snapshot: Snapshot): View {
  const files = snapshot.files.map(({ name, isArchive }) => ({ databaseId: snapshot.databaseId, name, isArchive }));
  return { path, openedAt: Date.now(), files, store: openSnapshot(snapshot) };
}

function locateIn({ store, files }: View, address: Address): Location | undefined {
  for (let i = 0; i < files.length; i++) {
    const span = store.ownFiles[i].locate(address);
    if (span) return { file: files[i], span };
  }
  return undefined;
}

/** Finds chunks for one call or stream. A fetch sends thousands of small requests, so their answers cost no query. */
export class ChunkLocator implements Disposable {
  readonly #platform: Platform;
  readonly #caller: Caller;
  #view: View | undefined;

  constructor(platform: Platform, caller: Caller) {
    this.#platform = platform;
    this.#caller = caller;
  }

  /** A location for each address, or undefined where the chunk is absent. */
  async locate(request: NamesDatabase, addresses: readonly Address[]): Promise<(Location | undefined)[]> {
    const path = pathOf(request);
    const known = this.#view;
    if (known?.path === path && Date.now() - known.openedAt < VIEW_LIFETIME_MS) {
      const locations = addresses.map((address) => locateIn(known, address));
      // A chunk may have arrived since, as when a pusher reads its own commit back.
      if (!locations.includes(undefined)) return locations;
    }
    const { snapshot } = await this.#platform.hosted.quarantine.view(await this.#caller.toRead(request));
    const fresh = viewOf(path, snapshot);
    this[Symbol.dispose]();
    this.#view = fresh;
    return addresses.map((address) => locateIn(fresh, address));
  }

  [Symbol.dispose](): void {
    this.#view?.store[Symbol.dispose]();
    this.#view = undefined;
  }
}
