import type { ObjectName, ResultColumn, StatementContext } from '@rowhouse/sql';
import type { Mark, TimeZone } from '@rowhouse/sql/binding';
import type { Integer, Row } from '@rowhouse/values';
import type { Runtime } from './binding/environment.ts';
import type { ErrorDetails, PostgresFields } from './errors.ts';
import { MESSAGE_LEVELS, Settings } from './settings.ts';
import type { Parsed } from './syntax/ast.ts';
import type { Clock } from './types/datetime.ts';
import type { PgType } from './types/types.ts';

/** An open cursor. It holds all its rows, so later writes do not show in it. */
export interface Portal {
  readonly columns: readonly ResultColumn[];
  readonly rows: Row[];
  /** From 1. It is 0 before the first row, and one more than their count after the last. */
  position: number;
  /** WITH HOLD. */
  readonly outlivesTransaction: boolean;
  /** For WHERE CURRENT OF: each row goes on, past its columns, with the stored row of this table. */
  readonly table?: string;
}

/** The two ends of COPY, which only a client's connection can supply. */
export interface CopyChannel {
  copyIn?(columns: number): AsyncIterable<Uint8Array>;
  copyOut?(columns: number): (data: Uint8Array) => Promise<void> | undefined;
}

const sessions = new WeakMap<StatementContext, PostgresSession>();

/** What a session holds for this dialect alone. */
export class PostgresSession implements Clock {
  readonly context: StatementContext;
  readonly settings: Settings;
  readonly portals: Map<string, Portal> = new Map();
  /** Made by PREPARE. */
  readonly prepared: Map<string, { statement: Parsed; types: readonly PgType[] }> = new Map();
  readonly savepoints: { readonly name: string; readonly mark: Mark }[] = [];
  /** ON COMMIT DROP. */
  readonly tablesToDrop: ObjectName[] = [];
  /** What `currval` gives, by sequence, and what `lastval` gives. */
  readonly lastValues: Map<string, Integer> = new Map();
  lastValue: Integer | undefined;
  /** After an error in a transaction, which then takes nothing but a rollback. */
  aborted = false;
  /** The open transaction came from no BEGIN: it joins the statements of one message, or of one procedure. */
  implicit = false;
  /** How many routines are running, and how many of them are triggers. */
  callDepth = 0;
  triggerDepth = 0;
  /** How many blocks with an EXCEPTION clause are running. */
  guardDepth = 0;
  /** What the last statement did, as in `INSERT 0 2`. */
  tag = '';
  copy: CopyChannel = {};
  /** Set when a statement is first bound, for the functions that describe routines and views. */
  runtime: Runtime | undefined;
  onNotice: ((notice: PostgresFields) => void) | undefined;
  #transactionTime: Integer | undefined;
  #portalCount = 0;

  private constructor(context: StatementContext) {
    this.context = context;
    this.settings = new Settings(context);
  }

  static of(context: StatementContext): PostgresSession {
    let session = sessions.get(context);
    if (!session) {
      session = new PostgresSession(context);
      sessions.set(context, session);
    }
    return session;
  }

  get zone(): TimeZone {
    return this.settings.zone;
  }

  get now(): Integer {
    return (this.context.transaction.explicit && this.#transactionTime) || this.context.statementTime;
  }

  newPortalName(): string {
    return `<unnamed portal ${++this.#portalCount}>`;
  }

  begin(implicit: boolean): void {
    if (!this.context.transaction.explicit) this.#transactionTime = Date.now() * 1000;
    this.context.transaction.explicit = true;
    this.implicit = implicit;
  }

  /** Drops what lasts only as long as a transaction. */
  transactionEnded(): void {
    this.aborted = this.implicit = false;
    this.savepoints.length = 0;
    this.#transactionTime = undefined;
    this.settings.endTransaction();
    for (const [name, portal] of this.portals) if (!portal.outlivesTransaction) this.portals.delete(name);
  }

  /** `level` is in lower case. A client on MySQL's protocol gets a warning. */
  notify(
    level: string,
    message: string,
    code = level === 'warning' ? '01000' : '00000',
    details: ErrorDetails = {},
  ): void {
    const least = MESSAGE_LEVELS.indexOf(this.settings.get('client_min_messages') as string);
    if (level !== 'info' && MESSAGE_LEVELS.indexOf(level === 'debug' ? 'debug1' : level) < least) return;
    if (this.onNotice) this.onNotice({ ...details, severity: level.toUpperCase(), code, message });
    else this.context.warn(1642, message, level === 'warning' ? 'Warning' : 'Note');
  }
}
