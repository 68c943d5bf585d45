import { type Charset, findCharset, type Integer, LONGTEXT, type SqlType, type Value } from '@rowhouse/values';
import type { Accounts } from '../accounts/accounts.ts';
import type { ScanProgress } from '../binder/environment.ts';
import { SqlError } from '../errors.ts';
import type { EvaluationContext } from '../expressions/context.ts';
import type {
  Expression as CompiledExpression,
  FunctionRegistry,
  Operand,
  ResolvedCall,
} from '../expressions/expression.ts';
import { converter } from '../expressions/index.ts';
import { Resumer } from '../expressions/resumer.ts';
import { MemorySession } from '../memory/memory-source.ts';
import type { ColumnReference, Expression, ObjectName } from '../parser/ast/index.ts';
import { parseStatement } from '../parser/index.ts';
import type {
  Database,
  DataSource,
  IndexDriver,
  SessionHost,
  SourceSession,
  TypedValue,
  Work,
} from '../source/index.ts';
import type { DialectName } from '../variables/definitions.ts';
import { userVariableType } from '../variables/user-variable-type.ts';
import type { VariableStore } from '../variables/variable-store.ts';
import type { Access } from './access.ts';
import { Catalog, type CatalogOwner, type FoundTable } from './catalog.ts';
import { type Condition, Diagnostics } from './diagnostics.ts';
import type { CompiledStatement, Effect, Execution } from './execution.ts';
import { type LockTable, SessionLocks } from './named-locks.ts';
import type { PreparedStatement } from './prepared-statement.ts';
import type { RowEvent, RowTriggers } from './row-triggers.ts';
import { Transaction } from './transaction.ts';

/** How procedures, functions and triggers plug in. Without it the engine refuses them by name. */
export interface StoredPrograms {
  /** Parses in the session's dialect, knowing the statements that define programs too. */
  parse(sql: string, offset: number, context: StatementContext): PreparedStatement;
  /** The functions of other dialects. */
  readonly functions?: Omit<FunctionRegistry, 'has'>;
  /** These two are asked about the `extension` statements that `parse` made. */
  effectOf(node: unknown): Effect;
  compile(node: unknown, context: StatementContext): CompiledStatement;
  call(procedure: ObjectName, args: readonly Expression[], context: StatementContext): Execution;
  storedFunction(name: ObjectName, args: readonly Operand[], context: StatementContext): ResolvedCall | undefined;
  /** Asked when a write is compiled. `assigned` has the columns that an UPDATE sets. */
  triggers(target: FoundTable, event: RowEvent, context: StatementContext, assigned?: readonly number[]): RowTriggers;
}

/** The variables of the stored program that is running. Asked when one of its statements is compiled. */
export interface ProgramScope {
  read(name: ColumnReference): CompiledExpression | undefined;
  assigner(name: ColumnReference): ((value: TypedValue) => void) | undefined;
}

/** What all of an engine's sessions share. */
export interface ServerState {
  readonly source: DataSource;
  readonly functions: FunctionRegistry;
  readonly programs: StoredPrograms | undefined;
  readonly accounts: Accounts | undefined;
  readonly indexDrivers: readonly IndexDriver[];
  readonly variables: VariableStore;
  readonly systemDatabases: ReadonlyMap<string, (context: StatementContext) => Database>;
  readonly locks: LockTable;
  readonly sessions: Map<number, StatementContext>;
  /** What SHOW STATUS lists, by MySQL's names. */
  readonly counters: Record<string, number>;
  /** Unix milliseconds. */
  readonly startedAt: number;
  /** Runs one statement to its end, transaction and all. */
  run(context: StatementContext, statement: PreparedStatement, parameters: readonly TypedValue[]): Execution;
  query(context: StatementContext, sql: string): ReturnType<SessionHost['query']>;
}

export interface SessionOptions {
  /** `root` when absent. */
  readonly user?: string;
  /** Where the client is. `localhost` when absent. */
  readonly host?: string;
  readonly database?: string;
  readonly access?: Access;
  /** Refuses every write, whatever the session sets. */
  readonly readOnly?: boolean;
  /** Used in place of the engine's source. */
  readonly source?: DataSource;
  /** UPDATE reports the rows that it matched, not those that it changed. */
  readonly countFoundRows?: boolean;
  /** Serves LOAD DATA LOCAL. The engine itself opens no file. */
  readonly readLocalFile?: (name: string) => AsyncIterable<Uint8Array>;
  /** Called when KILL or COMMIT RELEASE ends the session. */
  readonly onEnd?: () => void;
}

const NO_VALUE: TypedValue = { value: null, type: LONGTEXT };

/** One session's state, as statements see it. */
export class StatementContext implements EvaluationContext, CatalogOwner {
  readonly server: ServerState;
  readonly options: SessionOptions;
  readonly connectionId: number;
  readonly source: SourceSession;
  readonly catalog: Catalog = new Catalog(this);
  readonly systemDatabases: ReadonlyMap<string, () => Database>;
  readonly transaction: Transaction;
  readonly variables: VariableStore;
  readonly locks: SessionLocks;
  readonly resumer: Resumer = new Resumer(this);
  diagnostics: Diagnostics = new Diagnostics();
  /** Made by PREPARE, by name in lower case. */
  readonly namedStatements: Map<string, PreparedStatement> = new Map();
  access: Access | undefined;
  database: string | undefined;
  lastInsertId: Integer = 0;
  lastInsertUuid = '';
  foundRows = 0;
  rowCount = -1;
  /** Rises when a setting changes, since compiled statements may have read it. */
  settingsVersion = 0;

  /** The running statement, if any, and when it or the idle time began, in Unix milliseconds. */
  activity: { readonly sql?: string; readonly since: number; progress?: ScanProgress } = { since: Date.now() };
  scope: ProgramScope | undefined;
  /** Those of the write being compiled. */
  triggersAsked: RowTriggers[] | undefined;
  /** During CALL ... AS OF, the revision of every table that names none. */
  asOf: TypedValue | undefined;
  parameters: readonly Value[] = [];
  parameterTypes: readonly SqlType[] = [];
  statementId = 0;
  statementTime = 0;
  strict = false;
  rowNumber = 1;
  pendingSleepMs = 0;
  deadline = Number.POSITIVE_INFINITY;
  /** Becomes the deadline of any statement that comes to run a stored program. */
  programDeadline = Number.POSITIVE_INFINITY;
  interruption: SqlError | undefined;
  /** Ends the running statement's wait. */
  wake: (() => void) | undefined;
  /** A commit under way is never interrupted: the client must learn whether it happened. */
  committing = false;
  /** Counts the result sets that the client has seen begin. */
  resultsStarted = 0;
  statementsStarted = 0;

  readonly #userVariables = new Map<string, TypedValue>();
  readonly #host: SessionHost;
  #sqlModes: ReadonlySet<string> = new Set();

  constructor(server: ServerState, connectionId: number, options: SessionOptions) {
    this.server = server;
    this.options = options;
    this.connectionId = connectionId;
    this.access = options.access;
    this.variables = server.variables.forSession();
    this.locks = new SessionLocks(server.locks, connectionId);
    this.systemDatabases = new Map([...server.systemDatabases].map(([name, open]) => [name, () => open(this)]));
    this.#host = hostOf(this);
    this.source = (options.source ?? server.source).connect(this.#host);
    this.transaction = new Transaction(this.source);
    this.settingsChanged();
  }

  get functions(): FunctionRegistry {
    return this.server.functions;
  }

  get userName(): string {
    return this.options.user ?? 'root';
  }

  get host(): string {
    return this.options.host ?? 'localhost';
  }

  get user(): string {
    return `${this.userName}@${this.host}`;
  }

  get currentUser(): string {
    return this.access?.account ?? this.user;
  }

  get timeZone(): string {
    return this.variables.get('time_zone') as string;
  }

  get collation(): string {
    return this.variables.get('collation_connection') as string;
  }

  get sqlMode(): string {
    return this.variables.get('sql_mode') as string;
  }

  get dialect(): DialectName {
    return this.variables.get('dialect') as DialectName;
  }

  /** Call after putting a value in `variables`. */
  settingsChanged(): void {
    this.settingsVersion++;
    this.#sqlModes = new Set(this.sqlMode.split(','));
    this.transaction.autocommit = this.variables.get('autocommit') === 1;
  }

  /** SET NAMES. The names must be known. */
  setNames(charset: string, collation = (findCharset(charset) as Charset).defaultCollation): void {
    for (const role of ['client', 'connection', 'results']) this.variables.put(`character_set_${role}`, charset);
    this.variables.put('collation_connection', collation);
    this.settingsChanged();
  }

  hasSqlMode(mode: string): boolean {
    return this.#sqlModes.has(mode);
  }

  get strictMode(): boolean {
    return this.hasSqlMode('STRICT_TRANS_TABLES') || this.hasSqlMode('STRICT_ALL_TABLES');
  }

  variable(name: string): Value {
    return this.variables.get(name);
  }

  userVariable(name: string): TypedValue {
    return this.#userVariables.get(name.toLowerCase()) ?? NO_VALUE;
  }

  setUserVariable(name: string, { value, type }: TypedValue): void {
    const held = userVariableType(type);
    this.#userVariables.set(name.toLowerCase(), { value: converter(type, held, this)(value), type: held });
  }

  warn(code: number, message: string, level: Condition['level'] = 'Warning'): void {
    if (this.resumer.isCatchingUp || (level === 'Note' && !this.variable('sql_notes'))) return;
    this.diagnostics.add({ level, code, message }, Number(this.variable('max_error_count')));
  }

  sleep(milliseconds: number): void {
    this.pendingSleepMs += milliseconds;
  }

  /** Ends the running statement at its next pause. */
  interrupt(reason = new SqlError(1317, 'Query execution was interrupted')): void {
    if (this.activity.sql === undefined) return;
    this.interruption = reason;
    this.wake?.();
  }

  /** For loops that cannot pause. */
  checkInterruption(): void {
    if (this.interruption) throw this.interruption;
    if (this.deadline !== Number.POSITIVE_INFINITY && Date.now() >= this.deadline) {
      throw new SqlError(3024, 'Query execution was interrupted, maximum statement execution time exceeded');
    }
  }

  use(databaseName: string): void {
    this.database = this.catalog.database(databaseName).name;
  }

  parse(sql: string, offset = 0): PreparedStatement {
    return this.server.programs?.parse(sql, offset, this) ?? parseStatement(sql, { sqlMode: this.sqlMode }, offset);
  }

  *commit(): Work {
    const preparing = this.source.prepareCommit?.();
    let prepared = false;
    try {
      if (preparing) yield* preparing;
      prepared = true;
    } finally {
      if (!prepared) this.transaction.rollback();
    }
    const durable = this.transaction.commit();
    if (!durable) return;
    this.committing = true;
    try {
      yield durable;
    } catch (error) {
      this.transaction.rollback();
      throw error;
    } finally {
      this.committing = false;
    }
  }

  /** Runs a statement from inside another. */
  run(statement: PreparedStatement, parameters: readonly TypedValue[] = []): Execution {
    return this.server.run(this, statement, parameters);
  }

  openTemporarySource(): MemorySession {
    const temporary = new MemorySession(this.#host);
    this.transaction.enlist(temporary);
    return temporary;
  }
}

function hostOf(context: StatementContext): SessionHost {
  return {
    id: context.connectionId,
    user: context.userName,
    host: context.host,
    get database() {
      return context.database;
    },
    set database(name) {
      context.database = name;
    },
    get inTransaction() {
      return context.transaction.lasting;
    },
    variable: (name) => context.variable(name),
    warn: (code, message) => context.warn(code, message),
    query: (sql) => context.server.query(context, sql),
  };
}
