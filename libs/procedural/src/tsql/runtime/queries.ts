import { type Execution, PAUSE, type Query, type ResultColumn, resultSet } from '@rowhouse/sql';
import type { CompiledQuery } from '@rowhouse/sql/binding';
import { compileSubordinateQuery } from '@rowhouse/sql/extension';
import type { Row } from '@rowhouse/values';
import type { Assignments } from '../binding/assignments.ts';
import { TsqlError } from '../errors.ts';
import { converter } from '../types/convert.ts';
import { type DataType, dataType, isPadded, storedType, typeOf } from '../types/data-type.ts';
import { isNodeType } from '../xml/methods.ts';
import type { TsqlSession } from './session.ts';
import { type Action, statementAction } from './steps.ts';

function sentType(type: DataType): DataType {
  if (type.name === 'datetimeoffset') return dataType('varchar', 34);
  return isPadded(type) ? dataType(type.name === 'char' ? 'varchar' : 'nvarchar', type.size) : storedType(type);
}

/** Sends rows to the client, in types that MySQL's protocol has. */
export function sender(given: readonly ResultColumn[]): (batches: Iterable<Row[]>) => Execution {
  if (given.some(({ type }) => isNodeType(type)))
    throw new TsqlError(
      493,
      'A column that was returned from the nodes() method cannot be used directly. Call value(), query() or exist() on it.',
    );
  const types = given.map(({ type }) => ({ from: typeOf(type), to: sentType(typeOf(type)) }));
  const conversions = types.flatMap(({ from, to }, at) => (from === to ? [] : [{ at, convert: converter(from, to) }]));
  const columns = given.map((column, at) => ({ ...column, type: types[at].to.sql }));
  function* converted(batches: Iterable<Row[]>): Generator<Row[]> {
    for (const batch of batches) {
      for (const { at, convert } of conversions) for (const row of batch) row[at] = convert(row[at]);
      yield batch;
    }
  }
  return (batches) => resultSet(columns, conversions.length > 0 ? converted(batches) : batches);
}

/** A query's rows, as far as SET ROWCOUNT allows. Their number becomes @@ROWCOUNT. */
export function* counted(query: CompiledQuery, session: TsqlSession): Generator<Row[]> {
  const limit = session.options.rowLimit || Number.POSITIVE_INFINITY;
  const { length: nodes } = session.nodes;
  let count = 0;
  try {
    for (const batch of query.run()) {
      if (count + batch.length > limit) batch.length = limit - count;
      count += batch.length;
      yield batch;
      if (count === limit) break;
    }
  } finally {
    if (session.nodes.length > nodes) session.nodes.length = nodes;
  }
  session.rowCount = count;
}

export function selectAction(query: Query, assignments: Assignments): Action {
  return statementAction('read', (session) => {
    const compiled = compileSubordinateQuery(query, session.context);
    if (assignments.isEmpty) {
      const send = sender(compiled.columns);
      return { run: () => send(counted(compiled, session)) };
    }
    return {
      *run() {
        const finish = assignments.begin(session);
        for (const _ of counted(compiled, session)) yield PAUSE;
        finish();
      },
    };
  });
}

const DEFAULT_RECURSION = 100;
const NO_LIMIT = 2 ** 32 - 1;

/** OPTION (MAXRECURSION n). The engine counts the round that finds nothing too. */
export function withRecursionLimit(action: Action, limit = DEFAULT_RECURSION): Action {
  return (session) => {
    const step = action(session);
    const { variables } = session.context;
    return function* limited() {
      const outer = variables.get('cte_max_recursion_depth');
      variables.put('cte_max_recursion_depth', limit === 0 ? NO_LIMIT : limit + 1);
      try {
        const work = step();
        if (work) yield* work;
      } finally {
        variables.put('cte_max_recursion_depth', outer);
      }
    };
  };
}

/** UPDLOCK and its like. The database's turn for writing is the only lock that there is, and lasts to the transaction's end. */
export function withLock(action: Action): Action {
  return (session) => {
    const steps = [statementAction('lockingRead', () => ({ *run() {} }))(session), action(session)];
    return function* locked() {
      for (const step of steps) yield* step() ?? [];
    };
  };
}
