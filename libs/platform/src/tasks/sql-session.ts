import type { Address } from '@rowhouse/chunks';
import type { Person } from '@rowhouse/history';
import type { Session } from '@rowhouse/sql';
import { createEngine, openSnapshotSource, type Repository } from '@rowhouse/versioned-sql';
import type { HostedStore } from '../hosted/open-snapshot.ts';
import type { TaskContext } from '../workers/task.ts';

export interface SessionPlace {
  /** The database's name in SQL. */
  readonly name: string;
  /** A branch, or a commit's hash. */
  readonly revision: string;
  /** The store's own when absent. */
  readonly root?: Address;
  /** Without one, the session is read-only. */
  readonly author?: Person;
}

const INTERRUPT_CHECK_MS = 25;

/** Each piece of users' SQL gets an engine of its own, so that no variable, lock or account outlives it or is shared. */
export async function withSession<T>(
  store: HostedStore,
  { name, revision, root = store.root(), author }: SessionPlace,
  context: TaskContext,
  work: (session: Session, repository: Repository) => Promise<T>,
): Promise<T> {
  const source = openSnapshotSource({ name, store, root, revision, writable: author !== undefined, identity: author });
  const engine = createEngine(source);
  const session = engine.openSession({ database: name, readOnly: author === undefined });
  const watch = setInterval(() => context.interrupted() && session.cancel(), INTERRUPT_CHECK_MS);
  try {
    return await work(session, source.repository);
  } finally {
    clearInterval(watch);
    await engine.close();
  }
}
