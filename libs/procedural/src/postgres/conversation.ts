import type { PreparedStatement, ResultColumn, ResultSink, Session, TypedValue } from '@rowhouse/sql';
import type { Row, Value } from '@rowhouse/values';
import { LRUCache } from 'lru-cache';
import { fail, type PostgresFields } from './errors.ts';
import { runtime } from './runtime.ts';
import { type CopyChannel, PostgresSession } from './session.ts';
import { Settings } from './settings.ts';
import { commit, inBlock } from './statements/transactions.ts';
import type { Parsed } from './syntax/ast.ts';
import { parseStatement } from './syntax/statements.ts';
import { checkNotAborted, spoilTransaction, topLevelStatement } from './top-level.ts';
import { fromText, toText } from './types/text.ts';
import { type PgType, packedModifier, resolved, TYPES, typeOf, typeWithOid } from './types/types.ts';

export interface PostgresColumn {
  readonly name: string;
  readonly oid: number;
  readonly modifier: number;
  /** Is never given NULL. */
  toText(value: Value): string;
}

export interface PostgresStatement {
  readonly parsed: Parsed;
  readonly prepared: PreparedStatement;
}

export interface PostgresSink extends CopyChannel {
  columns(columns: PostgresColumn[]): void;
  rows(batch: Row[]): Promise<void> | undefined;
}

const REPORTED = [
  'application_name',
  'client_encoding',
  'DateStyle',
  'integer_datetimes',
  'IntervalStyle',
  'server_encoding',
  'server_version',
  'standard_conforming_strings',
  'TimeZone',
];
const SILENT: ResultSink = { columns() {}, rows: () => undefined, outcome() {} };
const CACHED_TEXTS = 200;
const LONGEST_CACHED_TEXT = 8192;

/** Text is left without a type, as a literal is, since clients and `describe` give that OID for want of a better one. */
const parameterType = (oid: number | undefined): PgType =>
  (oid === TYPES.text.oid ? undefined : typeWithOid(oid ?? 0)) ?? TYPES.unknown;

/** A session as PostgreSQL's protocol sees it. */
export class PostgresConversation {
  readonly #session: Session;
  readonly #state: PostgresSession;
  /** So that a text which is sent again is neither parsed nor planned again. */
  readonly #recent = new LRUCache<string, PostgresStatement[]>({ max: CACHED_TEXTS });

  constructor(session: Session, onNotice: (notice: PostgresFields) => void) {
    const { context } = session;
    this.#session = session;
    this.#state = PostgresSession.of(context);
    this.#state.onNotice = onNotice;
    context.variables.put('dialect', 'postgres');
    // A recursive query is bounded by its deadline and its memory, as in PostgreSQL, and not by its rounds.
    context.variables.put('cte_max_recursion_depth', 2 ** 32 - 1);
    context.settingsChanged();
  }

  /** Idle, in a transaction, or in one that failed. */
  get status(): 'I' | 'T' | 'E' {
    return !inBlock(this.#state) ? 'I' : this.#state.aborted ? 'E' : 'T';
  }

  parse(sql: string): PostgresStatement[] {
    const known = this.#recent.get(sql);
    if (known) return known;
    const statements: PostgresStatement[] = [];
    for (let offset: number | undefined = 0; offset !== undefined; ) {
      const parsed = parseStatement(sql, offset);
      if (parsed.text !== '') statements.push({ parsed, prepared: topLevelStatement(parsed, this.#session.context) });
      offset = parsed.next;
    }
    if (sql.length <= LONGEST_CACHED_TEXT) this.#recent.set(sql, statements);
    return statements;
  }

  /** An OID that is 0 or missing is inferred. There are no columns if the statement gives no rows. */
  async describe(
    { parsed }: PostgresStatement,
    oids: readonly number[],
  ): Promise<{ parameterOids: number[]; columns?: PostgresColumn[] }> {
    const { context } = this.#session;
    checkNotAborted(parsed, this.#state);
    const types = Array.from({ length: Math.max(oids.length, parsed.facts.parameterCount) }, (_, at) =>
      parameterType(oids[at]),
    );
    const named = parsed.node.kind === 'execute' ? this.#state.prepared.get(parsed.node.name) : undefined;
    const described = named?.statement ?? parsed;
    const given = named
      ? Array.from({ length: described.facts.parameterCount }, (_, at) => named.types[at] ?? TYPES.unknown)
      : types;
    let columns: readonly ResultColumn[] | undefined;
    let inferred: readonly (PgType | undefined)[] = [];
    const compile = () => {
      const env = runtime.environment(context, described.facts);
      columns = described.node.kind === 'execute' ? undefined : runtime.compile(described, env).columns;
      inferred = named ? [] : env.inferredTypes;
      return { *run() {} };
    };
    const statement: PreparedStatement = {
      statement: { kind: 'empty' },
      text: parsed.text,
      parameterCount: given.length,
      route: { effect: 'control', compile },
    };
    await this.#session.run(
      statement,
      given.map(({ sql }) => ({ value: null, type: sql })),
      SILENT,
    );
    const oidOf = (type: PgType | undefined): number =>
      type && typeWithOid(type.oid) ? resolved(type).oid : TYPES.text.oid;
    return {
      parameterOids: types.map((_, at) => oids[at] || oidOf(inferred[at])),
      columns: columns && this.#columnsOf(columns),
    };
  }

  /** Gives the command's tag. With `more`, further statements may join its transaction, which `sync` then commits. */
  async execute(
    { parsed, prepared }: PostgresStatement,
    parameters: readonly { readonly oid: number; readonly text: string | null }[],
    sink: PostgresSink,
    more: boolean,
  ): Promise<string> {
    const state = this.#state;
    const { transaction } = this.#session.context;
    try {
      if (parameters.length < prepared.parameterCount) fail('42P02', `there is no parameter $${parameters.length + 1}`);
      const values = parameters.slice(0, prepared.parameterCount).map(({ oid, text }): TypedValue => {
        const type = parameterType(oid);
        return { type: type.sql, value: text === null ? null : fromText(text, type, state) };
      });
      if (more && !transaction.lasting && parsed.node.kind !== 'engine') state.begin(true);
      state.copy = sink;
      await this.#session.run(prepared, values, {
        columns: (columns) => sink.columns(this.#columnsOf(columns)),
        rows: (batch) => sink.rows(batch),
        outcome() {},
      });
      return state.tag;
    } catch (error) {
      this.fail();
      throw error;
    } finally {
      state.copy = {};
    }
  }

  /** Commits the transaction that `more` began, if it is still open. */
  async sync(): Promise<void> {
    if (!this.#state.implicit) return;
    const route = { effect: 'control', compile: () => ({ run: () => commit(this.#state) }) } as const;
    await this.#session.run({ statement: { kind: 'empty' }, text: 'COMMIT', parameterCount: 0, route }, [], SILENT);
  }

  /** For an error that arose outside `execute`. */
  fail(): void {
    spoilTransaction(this.#state);
  }

  /** For the parameters that a client starts with. One that is unknown here is passed over. */
  set(name: string, value: string): void {
    if (Settings.has(name)) this.#state.settings.set(name, value);
  }

  /** The settings that a client is told of whenever they change. */
  reported(): Record<string, string> {
    return Object.fromEntries(REPORTED.map((name) => [name, this.#state.settings.get(name) ?? '']));
  }

  #columnsOf(columns: readonly ResultColumn[]): PostgresColumn[] {
    return columns.map(({ name, type: sql }) => {
      const type = resolved(typeOf(sql));
      return {
        name,
        oid: type.oid,
        modifier: packedModifier(type),
        toText: (value) => toText(value, type, this.#state),
      };
    });
  }
}
