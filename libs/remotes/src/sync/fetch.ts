import { type Address, type ChunkStore, type ChunkWriter, ZERO_ADDRESS } from '@rowhouse/chunks';
import { BRANCH_PREFIX, type RefEdit, RefMap, readTag, TAG_PREFIX, tagRef } from '@rowhouse/history';
import { RemoteError } from '../errors.ts';
import type { ProgressListener, Remote } from '../remote.ts';
import { downloadChunks } from './copy-chunks.ts';
import { mapRef, type RefSpec } from './ref-spec.ts';
import { RemoteView, readVerified } from './remote-view.ts';

export interface FetchOptions {
  readonly specs: readonly RefSpec[];
  /** Deletes the tracking branches whose source is gone. */
  readonly prune?: boolean;
  readonly onProgress?: ProgressListener;
}

/** Every ref of the remote, by its full name. */
export async function listRefs(remote: Remote, view: RemoteView): Promise<Map<string, Address>> {
  const root = await remote.root();
  return new Map(await view.run(() => RefMap.load(view, root).list()));
}

/** The remote's tags whose commits are now in `store`, except those whose name is taken. */
export async function fetchTags(
  remote: Remote,
  store: ChunkWriter,
  theirs: ReadonlyMap<string, Address>,
  ours: RefMap,
): Promise<RefEdit[]> {
  const taken = new Set(ours.list(TAG_PREFIX).map(([name]) => tagRef(name)));
  const tags = [...theirs].filter(([ref]) => ref.startsWith(TAG_PREFIX) && !taken.has(ref));
  if (tags.length === 0) return [];
  const view = new RemoteView(remote, store);
  const addresses = tags.map(([, address]) => address);
  const chunks = await readVerified(remote, addresses);
  return chunks.flatMap((chunk, i): RefEdit[] =>
    store.has(readTag(view, view.put(chunk)).commit) ? [[tags[i][0], store.put(chunk)]] : [],
  );
}

/**
 * Downloads the branches that the specs name, and their tags. It returns the edits to make to the store's refs, and
 * leaves that to the caller, who may have other writers to take turns with.
 */
export async function fetchRefs(remote: Remote, store: ChunkStore, options: FetchOptions): Promise<RefEdit[]> {
  const theirs = await listRefs(remote, new RemoteView(remote, store));
  const heads = new Map<string, Address>();
  for (const { source, target } of options.specs) {
    if (!source.includes('*') && !theirs.has(source)) {
      const branch = source.slice(BRANCH_PREFIX.length);
      throw new RemoteError('not-found', `branch "${branch}" not found on remote ${remote.url}. Check its name.`);
    }
    for (const [ref, address] of theirs) {
      const tracking = mapRef(ref, source, target);
      if (tracking) heads.set(tracking, address);
    }
  }
  await downloadChunks(remote, store, [...heads.values()], options.onProgress);

  const ours = RefMap.load(store, store.root());
  const isGone = (ref: string): boolean =>
    !heads.has(ref) && options.specs.some(({ source, target }) => mapRef(ref, target, source));
  const pruned = (options.prune ? ours.list() : []).filter(([ref]) => isGone(ref));
  return [
    ...[...heads].filter(([ref, address]) => ours.get(ref) !== address),
    ...pruned.map(([ref]): RefEdit => [ref, undefined]),
    ...(await fetchTags(remote, store, theirs, ours)),
  ];
}

/** Downloads all that a backup holds, working sets included, and returns its root. */
export async function fetchRoot(remote: Remote, store: ChunkWriter, onProgress?: ProgressListener): Promise<Address> {
  const root = await remote.root();
  if (root === ZERO_ADDRESS) throw emptyRemoteError(remote);
  await downloadChunks(remote, store, [root], onProgress);
  return root;
}

export function emptyRemoteError({ url }: Remote): RemoteError {
  return new RemoteError('not-found', `The remote at ${url} contains no Dolt data. Push a branch to it first.`);
}
