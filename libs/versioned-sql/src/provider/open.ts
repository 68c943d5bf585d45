import type { Address, ChunkStore, ChunkWriter } from '@rowhouse/chunks';
import { DataFolder, type DataFolderOptions } from '../repositories/data-folder.ts';
import { fixedRepositories } from '../repositories/repositories.ts';
import { Repository } from '../repositories/repository.ts';
import { type SourceOptions, VersionedSource } from './source.ts';

/** Serves each `folder/NAME/.dolt`, and `folder/.dolt` if there is one. */
export function openDataFolder(folder: string, options: SourceOptions & DataFolderOptions = {}): VersionedSource {
  return new VersionedSource(new DataFolder(folder, options), options);
}

export interface SnapshotOptions extends SourceOptions {
  /** The database's name in SQL. */
  readonly name: string;
  readonly store: ChunkWriter;
  /** The store's root to start from. */
  readonly root: Address;
  /** What the bare name stands for. The default branch, when absent. */
  readonly revision?: string | undefined;
  /** Writes then put chunks in `store` and move refs in memory only: the caller publishes `repository.latest`, or not. */
  readonly writable?: boolean;
}

function withRootInMemory(store: ChunkWriter, start: Address): ChunkStore {
  let root = start;
  return {
    get: (address) => store.get(address),
    has: (address) => store.has(address),
    isGhost: (address) => store.isGhost(address),
    put: (chunk) => store.put(chunk),
    root: () => root,
    commit(next, expected) {
      if (root !== expected) return false;
      root = next;
      return true;
    },
    flush: () => Promise.resolve(),
    close: () => Promise.resolve(),
  };
}

/** Serves one database from any chunk store, as it is at one root. It reaches no file and no other host. */
export function openSnapshotSource(options: SnapshotOptions): VersionedSource & { readonly repository: Repository } {
  const store = withRootInMemory(options.store, options.root);
  const repository = new Repository(options.name, store, {
    readOnly: !options.writable,
    defaultRevision: options.revision,
  });
  return Object.assign(new VersionedSource(fixedRepositories(repository), options), { repository });
}
