import { HistoryError, type Person } from '@rowhouse/history';
import type { RemoteAccess } from '@rowhouse/remotes';
import { type SessionHost, SqlError } from '@rowhouse/sql';
import { translating } from '../errors.ts';
import type { Repositories } from '../repositories/repositories.ts';
import type { Repository } from '../repositories/repository.ts';
import type { Transaction } from '../transactions/transaction.ts';
import type { Workspace } from '../transactions/workspace.ts';

/** What a database name stands for in one session. It outlives transactions. */
export interface Scope {
  readonly connection: Connection;
  readonly repository: Repository;
  /** With its revision, as `shop/main`, if it was named with one. */
  readonly name: string;
  /** As the present transaction sees it. */
  workspace(): Workspace;
}

export interface ConnectionOptions {
  readonly host: SessionHost;
  readonly repositories: Repositories;
  readonly transaction: Transaction;
  readonly identity: Person | undefined;
  readonly remoteAccess: RemoteAccess | undefined;
  /** Every open connection of the source, this one included. */
  readonly peers: ReadonlySet<Connection>;
}

/** One session's place in version control: its transaction, and the branch that it has checked out in each database. */
export class Connection {
  readonly host: SessionHost;
  readonly repositories: Repositories;
  readonly transaction: Transaction;
  readonly peers: ReadonlySet<Connection>;
  readonly remoteAccess: RemoteAccess | undefined;
  readonly #identity: Person | undefined;
  readonly #checkouts = new WeakMap<Repository, string>();

  constructor(options: ConnectionOptions) {
    this.host = options.host;
    this.repositories = options.repositories;
    this.transaction = options.transaction;
    this.peers = options.peers;
    this.remoteAccess = options.remoteAccess;
    this.#identity = options.identity;
  }

  get lockWaitSeconds(): number {
    return Number(this.host.variable('innodb_lock_wait_timeout'));
  }

  /** What the repository's bare name stands for here. */
  checkedOut(repository: Repository): string {
    let revision = this.#checkouts.get(repository);
    if (revision === undefined) {
      revision = repository.startingRevision;
      this.#checkouts.set(repository, revision);
    }
    return revision;
  }

  /** Switches this connection alone, and leaves a revision database if it was in one. */
  checkOut(repository: Repository, branch: string): void {
    this.#checkouts.set(repository, branch);
    if (this.#split(this.host.database ?? '')?.repository === repository) this.host.database = repository.name;
  }

  /** The revision that this connection's statements use, if its current database is this repository. */
  revisionInUse(repository: Repository): string | undefined {
    const current = this.#split(this.host.database ?? '');
    return current?.repository === repository ? (current.revision ?? this.checkedOut(repository)) : undefined;
  }

  /** `name`, `name/revision` or `name@revision`. */
  findScope(name: string): Scope | undefined {
    const found = this.#split(name);
    if (!found) return undefined;
    const { repository, revision } = found;
    if (revision === undefined) return this.#scope(repository, repository.name, () => this.checkedOut(repository));
    const exact = this.transaction.snapshot(repository).refs.resolveBranchName(revision) ?? revision;
    try {
      this.transaction.workspace(repository, exact);
    } catch (error) {
      if (error instanceof HistoryError && error.code === 'unknown-revision') return undefined;
      throw error;
    }
    return this.#scope(repository, repository.name + name.slice(repository.name.length), () => exact);
  }

  /** The current database. */
  scope(): Scope {
    const name = this.host.database;
    if (name === undefined) throw new SqlError(1046, 'No database selected');
    const scope = this.findScope(name);
    if (!scope) throw new SqlError(1049, `Unknown database '${name}'`);
    return scope;
  }

  /** Who this session's commits and tags are by. */
  identity(role: 'author' | 'committer' = 'author'): Person {
    const { host } = this;
    const usual = this.#identity ?? { name: host.user, email: `${host.user}@${host.host}` };
    return {
      name: (host.variable(`dolt_${role}_name`) as string) || usual.name,
      email: (host.variable(`dolt_${role}_email`) as string) || usual.email,
    };
  }

  #scope(repository: Repository, name: string, revision: () => string): Scope {
    const workspace = (): Workspace => {
      if (repository.closed) throw new SqlError(1049, `Unknown database '${name}'`);
      try {
        return this.transaction.workspace(repository, revision());
      } catch (error) {
        if (!(error instanceof HistoryError && error.code === 'unknown-revision')) throw error;
        throw new SqlError(
          1049,
          `Unknown database '${repository.name}/${revision()}'. The branch may have been deleted: switch with USE \`${repository.name}/BRANCH\`.`,
        );
      }
    };
    return { connection: this, repository, name, workspace };
  }

  /** A hosted database's own name has a slash too, so each separator is tried in turn. */
  #split(name: string): { repository: Repository; revision?: string } | undefined {
    const find = (base: string) => translating(() => this.repositories.find(base));
    const whole = find(name);
    if (whole) return { repository: whole };
    for (const { index } of name.matchAll(/[/@]/g)) {
      const repository = find(name.slice(0, index));
      if (repository) return { repository, revision: name.slice(index + 1) };
    }
    return undefined;
  }
}
