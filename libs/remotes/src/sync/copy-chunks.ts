import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type Address,
  type ChunkReader,
  type ChunkWriter,
  LocalStore,
  reachableChunks,
  requireChunk,
  TableFileWriter,
  type WrittenFile,
  ZERO_ADDRESS,
} from '@rowhouse/chunks';
import { walkReferences } from '@rowhouse/history';
import type { ProgressListener, Remote } from '../remote.ts';
import { readVerified } from './remote-view.ts';

/** About 16 MB of chunks. */
const BATCH = 4096;
const CHUNKS_IN_TURN = 256;
/** Dolt's servers expect no larger uploads than its own. */
const UPLOAD_BYTES = 2 ** 30;

type Batch = readonly (readonly [Address, Uint8Array])[];

/** Lets the rest of the process run now and then, since a server copies on the thread that answers its clients. */
async function copyInTurns(
  chunks: Iterable<readonly [Address, Uint8Array]>,
  remote: Remote,
  copy: (address: Address, chunk: Uint8Array) => void,
): Promise<void> {
  let count = 0;
  for (const [address, chunk] of chunks) {
    copy(address, chunk);
    if (++count % CHUNKS_IN_TURN !== 0) continue;
    await nextTurn();
    remote.signal?.throwIfAborted();
  }
}

/**
 * Goes down the graph a level at a time, since each step is a round trip. `load` gives those of the addresses that are
 * to be copied, and only their references are followed.
 */
async function* descend(
  roots: readonly Address[],
  load: (addresses: Address[]) => Promise<Batch>,
  onProgress?: ProgressListener,
): AsyncGenerator<Batch> {
  const seen = new Set([ZERO_ADDRESS]);
  const queue: Address[] = [];
  const enqueue = (address: Address): void => {
    if (!seen.has(address)) queue.push(address);
    seen.add(address);
  };
  roots.forEach(enqueue);
  const progress = { chunks: 0, bytes: 0 };
  for (let next = 0; next < queue.length; ) {
    const addresses = queue.slice(next, next + BATCH);
    next += addresses.length;
    const batch = await load(addresses);
    for (const [, chunk] of batch) {
      walkReferences(chunk, enqueue);
      progress.bytes += chunk.length;
    }
    progress.chunks += batch.length;
    yield batch;
    if (batch.length > 0) onProgress?.({ ...progress });
  }
}

/** All that `roots` reach and `isLacking` asks for, checked against their hashes, parents first. */
export function lackingChunks(
  remote: Remote,
  roots: readonly Address[],
  isLacking: (address: Address) => boolean,
  onProgress?: ProgressListener,
): AsyncGenerator<Batch> {
  const load = async (addresses: Address[]): Promise<Batch> => {
    const lacking = addresses.filter(isLacking);
    return lacking.length === 0 ? [] : (await readVerified(remote, lacking)).map((chunk, i) => [lacking[i], chunk]);
  };
  return descend(roots, load, onProgress);
}

/**
 * Copies all that `roots` reach into `store`. A store that holds a chunk must hold all beneath it, and chunks arrive
 * parents first, so they wait in a file until the last has come. Ghosts stay ghosts, unless they are among the roots.
 * The caller keeps garbage collection off until this settles, or the remote's signal has stopped it.
 */
export async function downloadChunks(
  remote: Remote,
  store: ChunkWriter,
  roots: readonly Address[],
  onProgress?: ProgressListener,
): Promise<void> {
  const wanted = new Set(roots);
  const isLacking = (address: Address): boolean =>
    !store.has(address) && (wanted.has(address) || !store.isGhost(address));
  const waiting = new TableFileWriter(store instanceof LocalStore ? store.folder : tmpdir());
  try {
    for await (const batch of lackingChunks(remote, roots, isLacking, onProgress)) {
      await copyInTurns(batch, remote, (address, chunk) => waiting.add(address, chunk));
    }
    // A new store can take the file whole. In any other, what was passed over may have been collected since.
    if (store instanceof LocalStore && store.size === 0) return store.addFiles(waiting.finish());
    const arrived: ChunkReader = { get: (at) => waiting.get(at), has: (at) => waiting.has(at), isGhost: () => false };
    const childrenFirst = reachableChunks(arrived, roots, walkReferences, (at) => !isLacking(at));
    await copyInTurns(childrenFirst, remote, (_, chunk) => store.put(chunk));
  } finally {
    waiting.discard();
  }
}

/** Sends what the remote lacks of all that `next` reaches, and asks it to make that its root in place of `last`. */
export async function uploadRoot(
  source: ChunkReader,
  remote: Remote,
  next: Address,
  last: Address,
  onProgress?: ProgressListener,
): Promise<boolean> {
  const load = async (addresses: Address[]): Promise<Batch> =>
    (await remote.absent(addresses)).map((address) => [address, requireChunk(source, address)]);
  const writer = new TableFileWriter(remote.scratchFolder);
  const files: WrittenFile[] = [];
  try {
    for await (const batch of descend([next], load, onProgress)) {
      await copyInTurns(batch, remote, (address, chunk) => writer.add(address, chunk));
      if (writer.size >= UPLOAD_BYTES) files.push(...writer.finish());
    }
    files.push(...writer.finish());
    return await remote.commit(next, last, files);
  } finally {
    writer.discard();
    for (const { path } of files) rmSync(path, { force: true });
  }
}
