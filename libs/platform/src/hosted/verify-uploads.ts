import { type Address, ChunkFile, requireChunk, StorageError, ZERO_ADDRESS } from '@rowhouse/chunks';
import { HistoryError, RefMap, verifyCommit, walkReferences } from '@rowhouse/history';
import { messageId } from '@rowhouse/prolly';
import { PlatformError } from '../errors.ts';
import { type HostedStore, openSnapshot } from './open-snapshot.ts';
import { type RefChange, SERVER_REF_PREFIX } from './ref-change.ts';
import type { Snapshot } from './snapshot.ts';

/** Without a limit on expansion, a small upload could keep a worker busy for hours. */
const FREE_EXPANSION_BYTES = 64 * 2 ** 20;

const invalid = (message: string): PlatformError => new PlatformError('VALIDATION_FAILED', message);

/** What is wrong with the sender's data. Any other error is our own, and is thrown on. */
function faultOf(error: unknown): string {
  if (error instanceof StorageError) return error.fault ?? error.message;
  if (error instanceof HistoryError || error instanceof PlatformError) return error.message;
  if (error instanceof RangeError) return 'a chunk points outside itself';
  throw error;
}

function refusal(subject: string, fault: string): string {
  const next = fault.endsWith('.') ? '' : '. Run `dolt fsck` on your copy, then push again.';
  return `${subject} was refused: ${fault}${next}`;
}

interface Upload {
  readonly path: string;
  readonly clientName: Address;
  readonly isArchive: boolean;
  /** 0 if the client did not say. */
  readonly chunkCount: number;
}

/** Checks the index alone. The chunks are checked when the file is registered, along with what they refer to. */
export function inspectUpload(upload: Upload): { chunkCount: number; size: number } {
  try {
    const file = new ChunkFile(upload.path, 'The file');
    file.close();
    const { chunkCount, size, isArchive } = file;
    if (isArchive !== upload.isArchive) throw invalid(`it is ${isArchive ? 'an' : 'no'} archive, against its name`);
    if (chunkCount === 0) throw invalid('it holds no chunks');
    if (chunkCount !== (upload.chunkCount || chunkCount))
      throw invalid(`it holds ${chunkCount} chunks, not ${upload.chunkCount}`);
    return { chunkCount, size };
  } catch (error) {
    throw invalid(refusal(`The uploaded file ${upload.clientName}`, faultOf(error)));
  }
}

interface Batch {
  /** Its files are the accepted ones, then the quarantined ones that are sound, then the batch. */
  readonly snapshot: Snapshot;
  readonly accepted: number;
  /** The client's name for each file of the batch. */
  readonly labels: readonly string[];
  readonly mostExpansion: number;
}

export interface Verdict {
  /** The other quarantined files that this one refers to. */
  readonly needs: Address[];
  readonly fault?: string;
}

/** Hashes every chunk, finds everything that it refers to, and checks each commit against its parents. */
export function verifyUploads({ snapshot, accepted, labels, mostExpansion }: Batch): Verdict[] {
  using store = openSnapshot(snapshot);
  const files = store.ownFiles;
  const first = files.length - labels.length;
  const commits: Address[][] = labels.map(() => []);
  const judge = (i: number, check: () => Address[]): Verdict => {
    try {
      return { needs: check() };
    } catch (error) {
      return { needs: [], fault: refusal(`The uploaded file ${labels[i]}`, faultOf(error)) };
    }
  };

  const verdicts = labels.map((_, i) =>
    judge(i, () => {
      const homes = [...scanFile(files[first + i], files, commits[i], mostExpansion)];
      return homes.filter((home) => home >= accepted).map((home) => snapshot.files[home].name);
    }),
  );
  // Reading through the store fills a cache that other databases share, so it waits until every hash has been checked.
  if (verdicts.some(({ fault }) => fault)) return verdicts;
  return verdicts.map(({ needs }, i) =>
    judge(i, () => {
      for (const commit of commits[i]) verifyCommit(store, commit);
      return needs;
    }),
  );
}

/** Collects the file's commits, and returns the positions in `files` of the others that it refers to. */
function scanFile(
  file: ChunkFile,
  files: readonly ChunkFile[],
  commits: Address[],
  mostExpansion: number,
): Set<number> {
  const homes = new Set<number>();
  let allowance = FREE_EXPANSION_BYTES + file.size * mostExpansion;
  for (const [address, chunk] of file.chunks()) {
    allowance -= chunk.length;
    if (allowance < 0)
      throw invalid(
        `it expands to over ${mostExpansion} times its size. An administrator can raise ROWHOUSE_PUSH_EXPANSION.`,
      );
    if (messageId(chunk) === 'DCMT') commits.push(address);
    walkReferences(chunk, (reference) => {
      if (file.has(reference)) return;
      const home = files.findIndex((other) => other.has(reference));
      if (home < 0) throw invalid(`the push is incomplete, as chunk ${address} needs ${reference}, which is missing`);
      homes.add(home);
    });
  }
  return homes;
}

interface Swap {
  readonly snapshot: Snapshot;
  readonly last: Address;
  readonly current: Address;
}

/** The refs that a push changes, and the file that holds its root. Undefined if we never had the root that it saw. */
export function readPush({ snapshot, last, current }: Swap): { changes: RefChange[]; home: Address } | undefined {
  using store = openSnapshot(snapshot);
  if (current === ZERO_ADDRESS) throw invalid('A push cannot empty the database. Delete the database instead.');
  const home = store.ownFiles.findIndex((file) => file.has(current));
  if (home < 0) throw invalid(`The push is incomplete: its root ${current} was never uploaded. Push again.`);
  if (!isRefMap(store, current)) throw invalid(`The pushed root ${current} is not a list of refs. Push with dolt 2.`);
  if (last !== ZERO_ADDRESS && !(store.has(last) && isRefMap(store, last))) return undefined;
  try {
    const changes = refChangesBetween(store, last, current)
      // A backup replaces the whole root, with one that knows nothing of our refs.
      .filter(({ ref, after }) => after !== null || !ref.startsWith(SERVER_REF_PREFIX));
    return { changes, home: snapshot.files[home].name };
  } catch (error) {
    throw invalid(refusal(`The pushed root ${current}`, faultOf(error)));
  }
}

function isRefMap(store: HostedStore, address: Address): boolean {
  return messageId(requireChunk(store, address)) === 'STRT';
}

function refChangesBetween(store: HostedStore, from: Address, to: Address): RefChange[] {
  const changes = RefMap.load(store, from).changesTo(RefMap.load(store, to));
  return changes.map(({ ref, before = null, after = null }) => ({ ref, before, after }));
}
