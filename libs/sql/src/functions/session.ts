import { BIGINT, BIGINT_UNSIGNED, characterCount, LONGBLOB, type SqlType, type Value, varchar } from '@rowhouse/values';
import { SqlError, wrongArguments } from '../errors.ts';
import type { EvaluationContext } from '../expressions/context.ts';
import { COERCIBILITY, type Evaluator, type ScalarFunction } from '../expressions/expression.ts';
import { excerpt } from '../expressions/reader.ts';
import { type Call, compileCall, define, type FunctionTable, readArgument, volatile } from './define.ts';

const MAX_LOCK_NAME = 64;

function fact(type: SqlType, read: (context: EvaluationContext) => Value): ScalarFunction {
  return {
    arity: [0, 0],
    volatility: 'statement',
    compile: (_args, context) => ({
      type,
      nullable: true,
      coercibility: COERCIBILITY.system,
      evaluate: () => read(context),
    }),
  };
}

/** A function of a lock's name, which ignores case and may not be NULL. */
function onLock(argumentCount: number, prepare: (call: Call) => (name: string, row: Value[]) => Value): ScalarFunction {
  return {
    arity: [argumentCount, argumentCount],
    volatility: 'volatile',
    compile: (args, context, name) =>
      compileCall({ name, args, context }, [], BIGINT, (call): Evaluator => {
        const readName = readArgument(call, 0, 'text');
        const act = prepare(call);
        return (row) => {
          const lock = readName(row);
          if (lock && characterCount(lock) <= MAX_LOCK_NAME) return act(lock.toLowerCase(), row);
          throw new SqlError(3057, `Incorrect user-level lock name '${excerpt(lock ?? 'NULL')}'.`);
        };
      }),
  };
}

const readInsertId = fact(BIGINT_UNSIGNED, (context) => context.lastInsertId);

const assignInsertId = define(['word'], BIGINT_UNSIGNED, (id, { context }) => {
  context.lastInsertId = id;
  return id;
});

const database = fact(varchar(64), (context) => context.database ?? null);
const user = fact(varchar(288), (context) => context.user);

export const SESSION: FunctionTable = {
  database,
  schema: database,
  user,
  session_user: user,
  system_user: user,
  current_user: fact(varchar(288), (context) => context.currentUser),
  connection_id: fact(BIGINT_UNSIGNED, (context) => context.connectionId),
  version: fact(varchar(64), (context) => context.variable('version')),
  found_rows: fact(BIGINT, (context) => context.foundRows),
  row_count: fact(BIGINT, (context) => context.rowCount),
  last_insert_uuid: fact(varchar(36), (context) => context.lastInsertUuid),
  last_insert_id: {
    arity: [0, 1],
    volatility: 'volatile',
    compile: (args, context, name) => (args.length === 0 ? readInsertId : assignInsertId).compile(args, context, name),
  },
  sleep: volatile(
    define(['double'], BIGINT, (seconds, { context, name }) => {
      if (seconds < 0) throw wrongArguments(name);
      context.sleep(seconds * 1000);
      return 0;
    }),
  ),
  get_lock: onLock(2, (call) => {
    const timeout = readArgument(call, 1, 'double');
    return (name, row) => Number(call.context.locks.acquire(name, timeout(row) ?? 0));
  }),
  release_lock: onLock(1, ({ context }) => (name) => {
    const released = context.locks.release(name);
    return released === undefined ? null : Number(released);
  }),
  is_free_lock: onLock(
    1,
    ({ context }) =>
      (name) =>
        Number(context.locks.holder(name) === undefined),
  ),
  is_used_lock: onLock(
    1,
    ({ context }) =>
      (name) =>
        context.locks.holder(name) ?? null,
  ),
  release_all_locks: volatile(define([], BIGINT, ({ context }) => context.locks.releaseAll())),
  // SQL reaches no file on the server, and NULL is MySQL's answer for a file that it may not read.
  load_file: define(['text'], LONGBLOB, () => null),
  any_value: { arity: [1, 1], compile: ([operand]) => operand },
  name_const: { arity: [2, 2], compile: ([, value]) => value },
};
