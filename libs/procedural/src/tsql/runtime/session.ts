import type { StatementContext } from '@rowhouse/sql';
import type { Scalar } from '@rowhouse/sql/binding';
import type { Integer } from '@rowhouse/values';
import type { Node } from 'slimdom';
import type { TsqlError } from '../errors.ts';
import { SessionLog } from '../log/session-log.ts';
import type { Namespaces } from '../xml/xquery.ts';
import type { Cursor } from './cursor.ts';
import { Invocation } from './invocation.ts';
import { EMPTY_PROGRAM, type Variable } from './program.ts';
import { TemporaryTables } from './temporary-tables.ts';
import { TransactionState } from './transaction-state.ts';

/** MySQL's number for a program's own warning. Its shell hides one whose number is SQL Server's, 0. */
const USER_WARNING = 1642;

/** What SET changes. A routine's changes end with it. */
export interface Options {
  readonly noCount: boolean;
  readonly xactAbort: boolean;
  readonly dateFirst: number;
  readonly dateOrder: string;
  /** SET ROWCOUNT, or 0. */
  readonly rowLimit: number;
  /** The table that IDENTITY_INSERT is on for, in lower case. */
  readonly identityInsert?: string;
}

/** What a batch has done so far, for its reply. */
export interface BatchState {
  /** It ends the reply, though the batch may run on. */
  firstError?: TsqlError;
  rowsAffected: number;
  insertId?: Integer;
}

/** What one connection holds for T-SQL. */
export class TsqlSession {
  readonly context: StatementContext;
  readonly transaction: TransactionState;
  readonly temporaries: TemporaryTables;
  readonly log: SessionLog;
  /** The GLOBAL ones. Here and below, keys are in lower case. */
  readonly cursors: Map<string, Cursor> = new Map();
  readonly sessionContext: Map<string, { readonly value: string | null; readonly readOnly: boolean }> = new Map();
  /** From sp_xml_preparedocument, by handle. */
  readonly documents: Map<number, { readonly root: Node; readonly namespaces: Namespaces }> = new Map();
  /** What the values of `nodes()` columns stand for, while their statement runs. */
  nodes: Node[] = [];
  current: Invocation;
  batch: BatchState | undefined;
  options: Options = { noCount: false, xactAbort: false, dateFirst: 7, dateOrder: 'mdy', rowLimit: 0 };
  /** While set, it says what variables stand for in what is being bound. */
  substitute: ((variable: Variable) => Scalar | undefined) | undefined;
  rowCount = 0;
  lastError = 0;
  lastIdentity: Integer | undefined;
  /** The RETURN value of the last procedure. */
  returnStatus: number | undefined;
  fetchStatus = 0;
  cursorRows = 0;
  /** Rises whenever the session may see other rows than before. */
  dataVersion = 0;
  randomState: number | undefined;
  /** The last number that NEWID() gave, while it counts. */
  testUuid: bigint | undefined;

  constructor(context: StatementContext) {
    this.context = context;
    this.transaction = new TransactionState(context);
    this.temporaries = new TemporaryTables(context, () => this.current);
    this.log = new SessionLog(context);
    this.current = new Invocation(EMPTY_PROGRAM, undefined, context);
  }

  setOptions(options: Options): void {
    const { dateFirst, dateOrder } = this.options;
    // Compiled expressions have read these.
    if (dateFirst !== options.dateFirst || dateOrder !== options.dateOrder) this.context.settingsChanged();
    this.options = options;
  }

  /** PRINT. A MySQL client reads these with SHOW WARNINGS. */
  print(text: string): void {
    this.context.warn(USER_WARNING, text, 'Note');
  }
}

const sessions = new WeakMap<object, TsqlSession>();

export function sessionOf(context: object): TsqlSession {
  let session = sessions.get(context);
  if (!session) {
    session = new TsqlSession(context as StatementContext);
    sessions.set(context, session);
  }
  return session;
}
