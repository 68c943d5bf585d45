import { randomUUID } from 'node:crypto';
import type { ScalarFunction, StatementContext } from '@rowhouse/sql';
import type { FunctionTable } from '@rowhouse/sql/extension';
import { Decimal, type Integer, type Value } from '@rowhouse/values';
import { sessionOf, type TsqlSession } from '../runtime/session.ts';
import { guidOfDigits } from '../types/bytes.ts';
import {
  BIG_INTEGER,
  type DataType,
  dataType,
  GUID,
  INTEGER,
  LONG_TEXT,
  NVARCHAR,
  SYSNAME,
} from '../types/data-type.ts';
import { argumentAs, define, perStatement, settled, volatile } from './define.ts';
import { formatMessage } from './messages.ts';

export const IDENTITY_TYPE = dataType('decimal', 38);
/** The bits of @@OPTIONS for the ANSI settings, which are always on. */
const FIXED_OPTIONS = 5496;

const state = (
  type: DataType,
  read: (session: TsqlSession, context: StatementContext) => Value | undefined,
): ScalarFunction =>
  perStatement(
    settled(0, 0, ({ context }) => {
      const session = sessionOf(context);
      return [type, () => read(session, context) ?? null];
    }),
  );

const identity = (value: Integer | undefined): Value => (value === undefined ? null : new Decimal(value));
const user = state(SYSNAME, (_, context) => context.userName);
const newId = volatile(
  state(GUID, (session) => {
    if (session.testUuid === undefined) return randomUUID().toUpperCase();
    return guidOfDigits((++session.testUuid).toString(16).padStart(32, '0'));
  }),
);

export const SYSTEM: FunctionTable = {
  '@@rowcount': state(INTEGER, (session) => session.rowCount),
  rowcount_big: state(BIG_INTEGER, (session) => session.rowCount),
  '@@error': state(INTEGER, (session) => session.lastError),
  '@@identity': state(IDENTITY_TYPE, (session) => identity(session.lastIdentity)),
  scope_identity: state(IDENTITY_TYPE, (session) => identity(session.current.lastIdentity)),
  '@@fetch_status': state(INTEGER, (session) => session.fetchStatus),
  '@@cursor_rows': state(INTEGER, (session) => session.cursorRows),
  '@@trancount': state(INTEGER, (session) => session.transaction.count),
  xact_state: state(INTEGER, (session) => session.transaction.state),
  '@@nestlevel': state(INTEGER, (session) => session.current.level),
  trigger_nestlevel: state(
    INTEGER,
    (session) => session.current.chain.filter(({ routine }) => routine?.kind === 'trigger').length,
  ),
  '@@datefirst': state(INTEGER, (session) => session.options.dateFirst),
  '@@options': state(
    INTEGER,
    ({ options }) => FIXED_OPTIONS + (options.noCount ? 512 : 0) + (options.xactAbort ? 16_384 : 0),
  ),
  '@@spid': state(INTEGER, (_, context) => context.connectionId),
  '@@version': state(NVARCHAR, (_, context) => `Rowhouse T-SQL on ${context.variable('version')}`),
  '@@language': state(SYSNAME, () => 'us_english'),
  '@@servername': state(SYSNAME, (_, context) => context.variable('hostname')),
  error_number: state(INTEGER, (session) => session.current.handledError?.number),
  error_message: state(NVARCHAR, (session) => session.current.handledError?.text),
  error_severity: state(INTEGER, (session) => session.current.handledError?.severity),
  error_state: state(INTEGER, (session) => session.current.handledError?.state),
  error_line: state(INTEGER, (session) => session.current.handledError?.line),
  error_procedure: state(SYSNAME, (session) => session.current.handledError?.procedure),
  db_name: state(SYSNAME, (_, context) => context.database),
  host_name: state(SYSNAME, (_, context) => context.host),
  app_name: state(SYSNAME, (session) => session.sessionContext.get('app_name')?.value ?? 'Rowhouse'),
  user,
  user_name: user,
  current_user: user,
  session_user: user,
  system_user: user,
  suser_name: user,
  suser_sname: user,
  original_login: user,
  newid: newId,
  newsequentialid: newId,
  session_context: perStatement(
    define(
      ['text'],
      NVARCHAR,
      (key, { context }) => sessionOf(context).sessionContext.get(key.toLowerCase())?.value ?? null,
    ),
  ),
  cursor_status: perStatement(
    define(['text', 'text'], INTEGER, (kind, given, { context }) => {
      const { cursors, current } = sessionOf(context);
      const name = given.toLowerCase();
      const isVariable = current.program.cursorVariables.has(name);
      return (kind.toLowerCase() === 'global' ? cursors : current.cursors).get(name)?.status ?? (isVariable ? -2 : -3);
    }),
  ),
  formatmessage: settled(1, 21, (call) => {
    const template = argumentAs(call, 0, LONG_TEXT);
    return [
      NVARCHAR,
      (row) => {
        const text = template(row) as string | null;
        const args = call.args.slice(1).map(({ type, evaluate }) => ({ type, value: evaluate(row) }));
        return text === null ? null : formatMessage(text, args);
      },
    ];
  }),
};
