import { rmSync } from 'node:fs';
import { type Address, StorageError, TableFileWriter, type WrittenFile } from '@rowhouse/chunks';
import { BRANCH_PREFIX, branchRef, HistoryError, isAncestor, RefMap, readCommit, TAG_PREFIX } from '@rowhouse/history';
import {
  lackingChunks,
  listRefs,
  openRemote,
  parseRemoteUrl,
  type Remote,
  RemoteError,
  RemoteView,
} from '@rowhouse/remotes';
import { PlatformError } from '../errors.ts';
import { type HostedStore, openSnapshot } from '../hosted/open-snapshot.ts';
import type { Snapshot } from '../hosted/snapshot.ts';
import type { Gauge } from '../imports/progress.ts';
import { type Reconciliation, type RefTargets, reconcile } from '../mirrors/reconcile.ts';
import { credentialsFrom, type MirrorCredentials } from '../mirrors/source.ts';
import { OutboundGuard } from '../outbound/outbound-guard.ts';
import type { TaskContext } from '../workers/task.ts';

interface MirrorFetch {
  readonly snapshot: Snapshot;
  readonly url: string;
  readonly credentials: MirrorCredentials | undefined;
  readonly outboundAllow: readonly string[];
  readonly taken: RefTargets;
  readonly defaultBranch: string;
  /** A file is ended once it is this large. */
  readonly fileBytes: number;
  /** The download stops once it is past this, which its quota will then refuse. */
  readonly roomBytes: number;
  /** Holds the bytes downloaded. */
  readonly gauge: Gauge;
}

export interface Fetched extends Reconciliation {
  readonly files: WrittenFile[];
}

const FIRST_ANSWER_MS = 30_000;
/** For one batch of chunks, which is about 16 MB. */
const SILENCE_MS = 300_000;

const branchesAndTags = (refs: Iterable<readonly [string, Address]>): RefTargets =>
  Object.fromEntries([...refs].filter(([ref]) => ref.startsWith(BRANCH_PREFIX) || ref.startsWith(TAG_PREFIX)));

async function compare(remote: Remote, store: HostedStore, input: MirrorFetch): Promise<Reconciliation> {
  const view = new RemoteView(remote, store);
  const theirs = branchesAndTags(await listRefs(remote, view));
  // An emptied or mistaken remote must not empty its mirror.
  if (Object.keys(theirs).length === 0)
    throw new PlatformError('UNPROCESSABLE', 'The remote has no branches. Check the URL, or push to it first.');
  return reconcile({
    ours: branchesAndTags(RefMap.load(store, input.snapshot.root).list()),
    theirs,
    taken: input.taken,
    defaultRef: branchRef(input.defaultBranch),
    isAncestor: async (ref, older, newer) =>
      ref.startsWith(BRANCH_PREFIX) &&
      view.run(() => isAncestor(view, readCommit(view, older), readCommit(view, newer))),
  });
}

async function download(
  chunks: ReturnType<typeof lackingChunks>,
  { snapshot, fileBytes, roomBytes, gauge }: MirrorFetch,
): Promise<WrittenFile[]> {
  const writer = new TableFileWriter(snapshot.scratchFolder);
  const files: WrittenFile[] = [];
  try {
    for await (const batch of chunks) {
      for (const [address, chunk] of batch) {
        writer.add(address, chunk);
        if (writer.size >= fileBytes) files.push(...writer.finish());
      }
      gauge[0] = files.reduce((sum, { size }) => sum + size, writer.size);
      if (gauge[0] > roomBytes) break;
    }
    return [...files, ...writer.finish()];
  } catch (error) {
    writer.discard();
    for (const { path } of files) rmSync(path, { force: true });
    throw error;
  }
}

/** The guard's refusal lies under the errors of whichever socket it stopped. */
function refusalIn(error: unknown): PlatformError | undefined {
  return error instanceof PlatformError ? error : error instanceof Error ? refusalIn(error.cause) : undefined;
}

function explain(error: unknown): unknown {
  const refusal = refusalIn(error);
  if (refusal) return refusal;
  if (error instanceof StorageError || error instanceof HistoryError)
    return new PlatformError('UNPROCESSABLE', `The remote's data cannot be taken: ${error.message}`);
  if (!(error instanceof RemoteError)) return error;
  if (error.code === 'unavailable') return new PlatformError('SERVICE_UNAVAILABLE', error.message);
  const advice = error.code === 'corrupt' ? '' : " Check the mirror's URL and credentials.";
  return new PlatformError('UNPROCESSABLE', error.message.replace(/\.?$/, `.${advice}`));
}

/** Works out which refs to move, and downloads what they need into files that are not yet trusted. */
export async function fetchMirror(input: MirrorFetch, { interrupted }: TaskContext): Promise<Fetched> {
  using store = openSnapshot(input.snapshot);
  const stop = new AbortController();
  let deadline = Date.now() + FIRST_ANSWER_MS;
  const heard = (): void => {
    deadline = Date.now() + SILENCE_MS;
  };
  const watch = setInterval(() => {
    if (interrupted() || Date.now() > deadline)
      stop.abort(new PlatformError('UNPROCESSABLE', 'The remote stopped answering. Check its URL, and try again.'));
  }, 100);
  try {
    await using remote = await openRemote(parseRemoteUrl(input.url), {
      credentials: input.credentials && credentialsFrom(input.credentials),
      guard: new OutboundGuard(input.outboundAllow),
      signal: stop.signal,
    });
    heard();
    const plan = await compare(remote, store, input);
    const roots = plan.changes.flatMap(({ after }) => after ?? []);
    const chunks = lackingChunks(remote, roots, (address) => !store.has(address), heard);
    return { ...plan, files: await download(chunks, input) };
  } catch (error) {
    throw explain(error);
  } finally {
    clearInterval(watch);
    // Ends the downloads that were running beside one that failed.
    stop.abort();
  }
}
