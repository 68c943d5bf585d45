import type { Value } from '@rowhouse/values';
import type { Accounts } from '../accounts/accounts.ts';
import type { ScalarFunction } from '../expressions/expression.ts';
import { createFunctionRegistry } from '../functions/index.ts';
import { systemDatabases } from '../information-schema/index.ts';
import type { DataSource, IndexDriver } from '../source/index.ts';
import { BUILT_IN_VARIABLES } from '../variables/definitions.ts';
import { VariableStore } from '../variables/variable-store.ts';
import { compileQueryText } from './parts.ts';
import { runStatement } from './run-statement.ts';
import { Session } from './session.ts';
import { type ServerState, type SessionOptions, StatementContext, type StoredPrograms } from './statement-context.ts';

export interface EngineOptions {
  readonly source: DataSource;
  /** Added to the built-in functions, by name in lower case. */
  readonly functions?: Readonly<Record<string, ScalarFunction>>;
  /** What `CREATE INDEX ... USING id` may name. */
  readonly indexDrivers?: readonly IndexDriver[];
  readonly programs?: StoredPrograms;
  /** What CREATE USER and GRANT change. Without it they are refused. */
  readonly accounts?: Accounts;
  /** Starting values of global system variables, such as `read_only` and `version`. */
  readonly variables?: Readonly<Record<string, Value>>;
}

/** A SQL engine over one data source. */
export class Engine {
  readonly state: ServerState;
  readonly #sessions = new WeakMap<StatementContext, Session>();
  #lastConnectionId = 0;

  constructor({ source, functions, indexDrivers = [], programs, accounts, variables = {} }: EngineOptions) {
    this.state = {
      source,
      programs,
      indexDrivers,
      functions: createFunctionRegistry(functions, programs?.functions),
      variables: VariableStore.global([...BUILT_IN_VARIABLES, ...(source.variables ?? [])]),
      accounts,
      systemDatabases: systemDatabases(accounts !== undefined),
      locks: new Map(),
      sessions: new Map(),
      counters: { Connections: 0, Questions: 0, Query_errors: 0, Query_time_ms: 0 },
      startedAt: Date.now(),
      run: runStatement,
      query: compileQueryText,
    };
    for (const [name, value] of Object.entries(variables)) this.state.variables.put(name, value);
  }

  /** A server takes the id before its client signs in, since its greeting carries it. */
  takeConnectionId(): number {
    return ++this.#lastConnectionId;
  }

  /** Throws if `options.database` is unknown. */
  openSession(options: SessionOptions = {}, connectionId = this.takeConnectionId()): Session {
    const context = new StatementContext(this.state, connectionId, options);
    try {
      if (options.database !== undefined) context.use(options.database);
      context.transaction.dropSnapshot();
    } catch (error) {
      context.source.close?.();
      throw error;
    }
    const session = new Session(context);
    this.#sessions.set(context, session);
    this.state.sessions.set(connectionId, context);
    this.state.counters.Connections++;
    return session;
  }

  /** Closes every session, then the source. */
  async close(): Promise<void> {
    await Promise.all([...this.state.sessions.values()].map((context) => this.#sessions.get(context)?.close()));
    await this.state.source.close?.();
  }
}
