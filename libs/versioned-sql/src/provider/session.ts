import {
  type Database,
  type NativeProcedure,
  type Savepoint,
  type SourceSession,
  SqlError,
  type Table,
  type TypedValue,
  unsupported,
  type Work,
  waitFor,
} from '@rowhouse/sql';
import { DEFAULT_COLLATION, type Row } from '@rowhouse/values';
import { asSqlError, SERIALIZATION_FAILURE, translating } from '../errors.ts';
import { Arguments, textOf } from '../session/arguments.ts';
import type { Connection } from '../session/connection.ts';
import { databaseVariable, setDatabaseVariable } from '../session/database-variables.ts';
import { type Procedure, STATUS_COLUMNS } from '../session/extensions.ts';
import type { TransactionSavepoint } from '../transactions/transaction.ts';
import { VersionedDatabase } from './database.ts';
import { refuseIfLacking } from './lacking.ts';
import type { Registry } from './registry.ts';

function* guarded<Result>(work: Work<Result>): Work<Result> {
  try {
    return yield* work;
  } catch (error) {
    throw asSqlError(error);
  }
}

function* call(procedure: Procedure, connection: Connection, args: readonly TypedValue[]): Work<Row[]> {
  const { transaction } = connection;
  try {
    yield* transaction.storeEdits();
    const started = procedure.run(connection, new Arguments(args.map(textOf), procedure.options ?? []));
    const rows = started === undefined || Array.isArray(started) ? started : yield* started;
    // Refs that it moved survive a rollback, so they cannot wait for the transaction's end.
    yield* waitFor(transaction.flush());
    return rows ?? [[0]];
  } catch (error) {
    // Clients take this error to mean that the whole transaction is gone, and run it again.
    if (error instanceof SqlError && error.code === SERIALIZATION_FAILURE) transaction.end();
    throw error;
  }
}

/** A connection, as the engine sees it. */
export class VersionedSession implements SourceSession {
  readonly connection: Connection;
  readonly #registry: Registry;
  readonly #onClose: () => void;

  constructor(connection: Connection, registry: Registry, onClose: () => void) {
    this.connection = connection;
    this.#registry = registry;
    this.#onClose = onClose;
  }

  databaseNames(): readonly string[] {
    const { repositories, host } = this.connection;
    const names = repositories.names();
    const branchesOf = (name: string) => repositories.find(name)?.latest.refs.branchNames() ?? [];
    const revisions = host.variable('dolt_show_branch_databases')
      ? names.flatMap((name) => branchesOf(name).map((branch) => `${name}/${branch}`))
      : [];
    const current = host.database === undefined ? undefined : this.database(host.database)?.name;
    return [...new Set([...names, ...revisions, ...(current === undefined ? [] : [current])])].sort();
  }

  database(name: string): Database | undefined {
    const scope = translating(() => this.connection.findScope(name));
    return scope && new VersionedDatabase(scope, this.#registry);
  }

  *createDatabase(name: string, collation: string | undefined): Work {
    const { repositories } = this.connection;
    if (!repositories.create) throw unsupported('CREATE DATABASE on this server');
    yield* guarded(waitFor(repositories.create(name, this.connection.identity())));
    if (collation !== undefined && collation !== DEFAULT_COLLATION)
      this.database(name)?.edit?.().setCollation(collation);
  }

  *dropDatabase(name: string): Work {
    const { repositories } = this.connection;
    if (!repositories.drop) throw unsupported('DROP DATABASE on this server');
    if (!repositories.find(name)) throw unsupported('dropping a revision database: delete its branch with dolt_branch');
    yield* guarded(waitFor(repositories.drop(name)));
  }

  tableFunction(name: string, args: readonly TypedValue[]): Table | undefined {
    const make = this.#registry.tableFunctions.get(name.toLowerCase());
    return make && translating(() => make(this.connection.scope(), args, name.toLowerCase()));
  }

  procedure(name: string): NativeProcedure | undefined {
    const procedure = this.#registry.procedures.get(name.toLowerCase());
    if (!procedure) return refuseIfLacking(name);
    return {
      writes: !procedure.readOnly,
      administrative: procedure.administrative,
      columns: procedure.columns ?? STATUS_COLUMNS,
      call: (args) => guarded(call(procedure, this.connection, args)),
    };
  }

  variable(name: string): TypedValue | undefined {
    return databaseVariable(this.connection, name);
  }

  setVariable(name: string, value: TypedValue, scope: 'session' | 'global'): boolean {
    return setDatabaseVariable(this.connection, name, value, scope);
  }

  beforeWrite(): Promise<void> | undefined {
    return this.connection.transaction.startWriting();
  }

  savepoint(): Savepoint {
    return this.connection.transaction.savepoint();
  }

  rollbackTo(savepoint: Savepoint): void {
    this.connection.transaction.rollbackTo(savepoint as TransactionSavepoint);
  }

  prepareCommit(): Work | undefined {
    const preparing = this.connection.transaction.prepare();
    return preparing && guarded(preparing);
  }

  commit(): Promise<void> | undefined {
    return translating(() => this.connection.transaction.commit())?.catch((error: unknown) => {
      throw asSqlError(error);
    });
  }

  rollback(): void {
    this.connection.transaction.end();
  }

  close(): void {
    this.rollback();
    this.#onClose();
  }
}
