import { once } from 'node:events';
import { extname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { type Address, type Collection, type CopyPlan, LocalStore, type WrittenFile } from '@rowhouse/chunks';
import { walkReferences } from '@rowhouse/history';
import { refusal } from '../errors.ts';
import type { Repository, RepositoryUser } from './repository.ts';

/** A smaller store is copied sooner than a thread starts. */
const LEAST_BYTES_FOR_A_THREAD = 2 ** 20;
/** How long to wait for open transactions, when someone waits for the collection and when nobody does. */
const PATIENCE_MS = { asked: 1000, automatic: 10_000 };
const POLL_MS = 5;
const RETRY_AFTER_FAILURE_MS = 60_000;

export interface CollectionRequest {
  /** What is compressed with zstd: only what already was, all but the default branch's present rows, or everything. */
  readonly effort?: 'shallow' | 'usual' | 'full' | undefined;
  /** It vouches that it holds nothing unpublished. */
  readonly caller?: RepositoryUser;
  readonly signal?: AbortSignal;
}

async function copyInThread(folder: string, plan: CopyPlan, signal?: AbortSignal): Promise<WrittenFile[]> {
  const thread = new Worker(new URL(`./collection-thread${extname(import.meta.filename)}`, import.meta.url), {
    workerData: { folder, plan },
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  });
  try {
    const [files] = await once(thread, 'message', { signal });
    return files;
  } catch (error) {
    throw signal?.aborted ? error : refusal(`Garbage collection failed. ${(error as Error).message}`);
  } finally {
    await thread.terminate();
  }
}

/** Collects one repository's garbage, while its connections go on reading and writing. */
export class GarbageCollector {
  readonly #repository: Repository;
  #running: Promise<unknown> | undefined;
  #retryAt = 0;

  constructor(repository: Repository) {
    this.#repository = repository;
  }

  async collect(request: CollectionRequest = {}): Promise<Collection> {
    const { store, name } = this.#repository;
    if (!(store instanceof LocalStore))
      throw refusal(`Database ${name} is not a local repository: its host collects its garbage.`);
    while (this.#running) await this.#running;
    const working = this.#repository.latest.branch(this.#repository.startingRevision)?.working;
    const inUse = { shallow: undefined, usual: working ? [working.address] : [], full: [] }[request.effort ?? 'usual'];
    const collection = await this.#start(store, PATIENCE_MS.asked, inUse, request);
    if (collection) return collection;
    throw refusal('Another connection has uncommitted changes. Collect garbage once it has finished.');
  }

  /** Every commit leaves a few chunks behind, so a busy database must be collected without being asked. */
  collectIfDue(onFailure: (error: unknown) => void): void {
    const { store, closed } = this.#repository;
    if (this.#running || closed || !(store instanceof LocalStore && store.wantsCollection)) return;
    if (Date.now() < this.#retryAt) return;
    this.#start(store, PATIENCE_MS.automatic).catch((error: unknown) => {
      this.#retryAt = Date.now() + RETRY_AFTER_FAILURE_MS;
      onFailure(error);
    });
  }

  /** Settles when no collection is running. */
  async idle(): Promise<void> {
    while (this.#running) await this.#running;
  }

  #start(
    store: LocalStore,
    patienceMs: number,
    inUse?: readonly Address[],
    { caller, signal }: CollectionRequest = {},
  ): Promise<Collection | undefined> {
    const collection = store
      .collectGarbage(
        walkReferences,
        { [Symbol.iterator]: () => this.#held().values() },
        {
          inUse,
          signal,
          copy: store.size < LEAST_BYTES_FOR_A_THREAD ? undefined : (plan) => copyInThread(store.folder, plan, signal),
          writersEnded: () => this.#writersEnded(caller, patienceMs),
        },
      )
      .finally(() => {
        this.#running = undefined;
      });
    this.#running = collection.catch(() => {});
    return collection;
  }

  /** What open transactions read, and what an abort needs though the reference walk does not follow it. */
  #held(): Address[] {
    const repository = this.#repository;
    const { refs } = repository.latest;
    const restorePoints = refs.branchNames().flatMap((branch) => {
      const set = refs.workingSet(branch);
      return [set?.merge?.preHead, set?.rebase?.preWorking, set?.rebase?.onto];
    });
    return [...restorePoints, ...[...repository.users].map((user) => user.rootIn(repository))]
      .filter((address) => address !== undefined)
      .filter((address) => repository.store.has(address));
  }

  async #writersEnded(except: RepositoryUser | undefined, patienceMs: number): Promise<boolean> {
    const writers = [...this.#repository.users]
      .filter((user) => user.writing && user !== except)
      .map((user) => ({ user, endings: user.endings }));
    const deadline = performance.now() + patienceMs;
    while (writers.some(({ user, endings }) => user.endings === endings)) {
      if (performance.now() > deadline) return false;
      await sleep(POLL_MS);
    }
    return true;
  }
}
