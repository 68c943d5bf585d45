import type { Person } from '@rowhouse/history';
import type { RemoteAccess } from '@rowhouse/remotes';
import { type DataSource, type SessionHost, type SourceSession, type SystemVariable, WriteLock } from '@rowhouse/sql';
import type { Repositories } from '../repositories/repositories.ts';
import { Connection } from '../session/connection.ts';
import { VERSION_CONTROL_VARIABLES } from '../session/variables.ts';
import { Transaction } from '../transactions/transaction.ts';
import { beforePublish } from '../version-control/before-publish.ts';
import { FAMILIES } from './families.ts';
import { Registry } from './registry.ts';
import { VersionedSession } from './session.ts';

export interface SourceOptions {
  /**
   * `merge`, the default, is Dolt's way: transactions never wait, and are merged at commit.
   * Under `serial`, writers take turns and start from the latest data, so that no update is ever lost.
   */
  readonly transactions?: 'merge' | 'serial';
  /** Who commits are by. The SQL user, when absent. */
  readonly identity?: Person | undefined;
  /** Lets `dolt_clone`, `dolt_push` and their kin reach files and other hosts. Without it they are refused. */
  readonly remoteAccess?: RemoteAccess | undefined;
  /** Hears of a failure that no statement was waiting for, as in automatic garbage collection. */
  readonly onBackgroundError?: (error: unknown) => void;
}

const REGISTRY = new Registry(FAMILIES);

/** Serves repositories to the SQL engine. */
export class VersionedSource implements DataSource {
  readonly variables: readonly SystemVariable[] = VERSION_CONTROL_VARIABLES;
  readonly repositories: Repositories;
  readonly #options: SourceOptions;
  readonly #lock: WriteLock | undefined;
  readonly #connections = new Set<Connection>();

  constructor(repositories: Repositories, options: SourceOptions = {}) {
    this.repositories = repositories;
    this.#options = options;
    this.#lock = options.transactions === 'serial' ? new WriteLock() : undefined;
  }

  connect(host: SessionHost): SourceSession {
    const {
      identity,
      remoteAccess,
      onBackgroundError = (error) => process.emitWarning(error as Error),
    } = this.#options;
    const transaction = new Transaction({
      lock: this.#lock,
      beforePublish: (workspace) => beforePublish(connection, workspace),
      lockWaitSeconds: () => connection.lockWaitSeconds,
      onBackgroundError,
    });
    const connection: Connection = new Connection({
      host,
      repositories: this.repositories,
      transaction,
      identity,
      remoteAccess,
      peers: this.#connections,
    });
    this.#connections.add(connection);
    return new VersionedSession(connection, REGISTRY, () => this.#connections.delete(connection));
  }

  close(): Promise<void> {
    return this.repositories.close();
  }
}
