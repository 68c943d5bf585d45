import { SqlError, unsupported } from '../errors.ts';
import type { MemorySession } from '../memory/memory-source.ts';
import type { ObjectName } from '../parser/ast/index.ts';
import type {
  Database,
  IndexDriver,
  SourceSession,
  StoredObject,
  StoredObjectKind,
  Table,
  TypedValue,
} from '../source/index.ts';
import type { Access } from './access.ts';
import { withDriverIndexes } from './driver-indexes.ts';

export interface FoundTable {
  readonly database: Database;
  readonly table: Table;
  readonly temporary: boolean;
}

/** What the catalog needs of its session. */
export interface CatalogOwner {
  readonly server: { readonly indexDrivers: readonly IndexDriver[] };
  readonly source: SourceSession;
  readonly database: string | undefined;
  readonly access: Access | undefined;
  readonly userName: string;
  readonly host: string;
  /** The engine's own databases, by name in lower case. */
  readonly systemDatabases: ReadonlyMap<string, () => Database>;
  openTemporarySource(): MemorySession;
}

/** True while something that a compiled statement relies on still holds. */
export type Dependency = () => boolean;

/** Resolves names for one session, checks privileges, and notes what a statement being compiled relies on. */
export class Catalog {
  readonly #owner: CatalogOwner;
  #temporary: MemorySession | undefined;
  #dependencies: Dependency[] | undefined;
  #tablesNamed: FoundTable[] = [];
  /** The tables of each statement that is waiting for a trigger or stored function to return. */
  readonly tablesInUse: (readonly FoundTable[])[] = [];

  /** Set by a dialect whose temporary tables are known by their names. It gives the place of such a table, made or not. */
  temporaryHome: ((table: string) => Database | undefined) | undefined;

  constructor(owner: CatalogOwner) {
    this.#owner = owner;
  }

  /** Runs `compile`, and collects its dependencies into the given list. */
  recording<Result>(dependencies: Dependency[], compile: () => Result): Result {
    const outer = this.#dependencies;
    const outerTables = this.#tablesNamed;
    this.#dependencies = dependencies;
    this.#tablesNamed = [];
    try {
      return compile();
    } finally {
      this.#dependencies = outer;
      this.#tablesNamed = outerTables;
    }
  }

  /** Those of the statement being compiled. The list grows until it is compiled. */
  get tablesNamed(): readonly FoundTable[] {
    return this.#tablesNamed;
  }

  /** A table may not change under a statement that is reading or writing it. */
  checkNotInUse({ database, table }: FoundTable): void {
    const isSame = (used: FoundTable): boolean =>
      used.table.name === table.name && used.database.name === database.name;
    if (!this.tablesInUse.some((tables) => tables.some(isSame))) return;
    throw new SqlError(
      1442,
      `Can't update table '${table.name}' in stored function/trigger because it is already used by statement which invoked this stored function/trigger.`,
    );
  }

  dependOn(dependency: Dependency): void {
    this.#dependencies?.push(dependency);
  }

  /** The given name, or else the current database's. */
  databaseName(name?: string): string {
    const chosen = name ?? this.#owner.database;
    if (chosen === undefined) throw new SqlError(1046, 'No database selected');
    return chosen;
  }

  /** Those that the user may see. */
  databaseNames(): string[] {
    const { source, systemDatabases, access } = this.#owner;
    return [...source.databaseNames().filter((name) => access?.sees(name) ?? true), ...systemDatabases.keys()].sort();
  }

  isSystemDatabase(name: string): boolean {
    return this.#owner.systemDatabases.has(name.toLowerCase());
  }

  /** Refuses a database that the user may not see, whether or not it exists. */
  findDatabase(given?: string): Database | undefined {
    const name = this.databaseName(given);
    const system = this.#owner.systemDatabases.get(name.toLowerCase());
    if (system) return system();
    if (this.#owner.access?.sees(name) === false) throw this.#denied(name);
    const database = this.#owner.source.database(name);
    const { indexDrivers } = this.#owner.server;
    return database && indexDrivers.length > 0 ? withDriverIndexes(database, indexDrivers) : database;
  }

  database(name?: string): Database {
    const database = this.findDatabase(name);
    if (!database) throw new SqlError(1049, `Unknown database '${this.databaseName(name)}'`);
    return database;
  }

  /** Holds this session's temporary tables for a database, which hide its other tables. */
  temporaryDatabase(name?: string): Database {
    const database = this.database(name);
    this.#temporary ??= this.#owner.openTemporarySource();
    return this.#temporary.database(database.name) ?? this.#temporary.addDatabase(database.name, database.collation());
  }

  #findTemporary(name: ObjectName): FoundTable | undefined {
    const database = this.temporaryHome?.(name.name) ?? this.#temporary?.database(this.databaseName(name.database));
    const table = database?.table(name.name);
    return database && table && { database, table, temporary: true };
  }

  findTable(name: ObjectName, revision?: TypedValue): FoundTable | undefined {
    // A dialect's temporary tables have no history, and a procedure that reads a revision still needs them.
    const asOf = revision && !this.temporaryHome?.(name.name) ? revision : undefined;
    const found = (asOf ? undefined : this.#findTemporary(name)) ?? this.#findStored(name, asOf);
    if (found && this.#dependencies && !asOf) this.#tablesNamed.push(found);
    // A revision such as a branch's name can move, so a statement that names one is never reused.
    if (asOf) this.dependOn(() => false);
    else if (found?.temporary) this.dependOnTable(found.table);
    else this.dependOn(() => !this.#findTemporary(name) && (found ? found.table.isCurrent?.() === true : true));
    return found;
  }

  dependOnTable(table: Table): void {
    this.dependOn(() => table.isCurrent?.() === true);
  }

  #databaseAt(name: string | undefined, asOf: TypedValue | undefined): Database | undefined {
    const database = this.findDatabase(name);
    if (!database || !asOf) return database;
    if (!database.asOf) throw unsupported(`AS OF in the database ${database.name}`);
    return database.asOf(asOf);
  }

  #findStored(name: ObjectName, asOf: TypedValue | undefined): FoundTable | undefined {
    if (this.temporaryHome?.(name.name)) return undefined;
    const database = this.#databaseAt(name.database, asOf);
    const table = database?.table(name.name);
    return database && table && { database, table, temporary: false };
  }

  table(name: ObjectName, asOf?: TypedValue): FoundTable {
    const found = this.findTable(name, asOf);
    if (!found) throw this.noSuchTable(name);
    return found;
  }

  noSuchTable(name: ObjectName): SqlError {
    return new SqlError(1146, `Table '${this.database(name.database).name}.${name.name}' doesn't exist`);
  }

  /** A view or stored program. */
  findObject(kind: StoredObjectKind, name: ObjectName, asOf?: TypedValue): StoredObject | undefined {
    const wanted = name.name.toLowerCase();
    const find = (): StoredObject | undefined =>
      this.#databaseAt(name.database, asOf)
        ?.objects?.(kind)
        .find((object) => object.name.toLowerCase() === wanted);
    const found = find();
    this.dependOn(() => find()?.definition === found?.definition);
    return found;
  }

  /** Throws unless the user holds the privilege on the object, on the database, or (given neither) on the server. */
  require(privilege: string, database?: string, object?: string): void {
    const { access, userName, host } = this.#owner;
    if (database !== undefined && this.isSystemDatabase(database)) {
      if (privilege !== 'SELECT') throw this.#denied(database);
    } else if (access?.allows(privilege, database, object) === false) {
      if (database === undefined) {
        throw new SqlError(
          1227,
          `Access denied; you need (at least one of) the ${privilege} privilege(s) for this operation`,
        );
      }
      if (object === undefined) throw this.#denied(database);
      throw new SqlError(1142, `${privilege} command denied to user '${userName}'@'${host}' for table '${object}'`);
    } else if (access) {
      this.dependOn(() => access.allows(privilege, database, object));
    }
  }

  #denied(database: string): SqlError {
    const { userName, host } = this.#owner;
    return new SqlError(1044, `Access denied for user '${userName}'@'${host}' to database '${database}'`);
  }
}
