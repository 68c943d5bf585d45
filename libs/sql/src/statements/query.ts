import type { Row } from '@rowhouse/values';
import { environmentOf } from '../engine/environment.ts';
import { type CompiledStatement, type Execution, resultSet } from '../engine/execution.ts';
import { compileAssigner, compileSubordinateQuery } from '../engine/parts.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { type CompiledQuery, explainQuery } from '../executor/index.ts';
import { type Converter, identity, outputConverter } from '../expressions/index.ts';
import type { Explain, Query, QueryStatement, VariableTarget } from '../parser/index.ts';
import { PAUSE } from '../source/index.ts';
import { rowsReadBy } from '../writes/rows-read.ts';

/** Not nested in `streamRows`: each new generator function costs V8 a prototype, which a point select would feel. */
function* convertedBatches(
  query: CompiledQuery,
  conversions: readonly { position: number; convert: Converter }[],
  context: StatementContext,
): Generator<Row[]> {
  let count = 0;
  for (const batch of query.run()) {
    for (const { position, convert } of conversions) {
      for (const row of batch) row[position] = convert(row[position]);
    }
    count += batch.length;
    yield batch;
  }
  context.foundRows = query.foundRows() ?? count;
}

function streamRows(query: CompiledQuery, context: StatementContext): CompiledStatement {
  const { columns } = query;
  const conversions = columns
    .map(({ type }, position) => ({ position, convert: outputConverter(type, context) }))
    .filter(({ convert }) => convert !== identity);
  return { columns, run: () => resultSet(columns, convertedBatches(query, conversions, context)) };
}

function selectInto(
  query: CompiledQuery,
  targets: readonly VariableTarget[],
  context: StatementContext,
): CompiledStatement {
  if (targets.length !== query.columns.length) {
    throw new SqlError(1222, 'The used SELECT statements have a different number of columns');
  }
  const assigners = targets.map((target) => compileAssigner(target, context));
  function* run(): Execution {
    let found: Row | undefined;
    for (const batch of query.run()) {
      if (batch.length > (found ? 0 : 1)) throw new SqlError(1172, 'Result consisted of more than one row');
      found ??= batch[0];
      yield PAUSE;
    }
    if (!found) context.warn(1329, 'No data - zero rows fetched, selected, or processed');
    for (const [i, value] of found?.entries() ?? []) assigners[i]({ value, type: query.columns[i].type });
    context.foundRows = found ? 1 : 0;
    yield { kind: 'outcome', affectedRows: context.foundRows };
  }
  return { run };
}

function withSessionLimit(query: Query, context: StatementContext): Query {
  const limit = context.variable('sql_select_limit');
  if (query.limit || typeof limit !== 'number' || context.scope) return query;
  return { ...query, limit: { count: { kind: 'number', form: 'integer', text: String(limit) } } };
}

export function compileQueryStatement({ query, into }: QueryStatement, context: StatementContext): CompiledStatement {
  if (into) return selectInto(compileSubordinateQuery(query, context), into, context);
  return streamRows(compileSubordinateQuery(withSessionLimit(query, context), context), context);
}

/** A write is explained by the query that finds its rows. */
export function compileExplain({ statement, analyze, format }: Explain, context: StatementContext): CompiledStatement {
  const query = statement.kind === 'query' ? statement.query : rowsReadBy(statement);
  const explained = explainQuery(query, environmentOf(context), { analyze, format });
  context.catalog.dependOn(() => !explained.isStale());
  return streamRows(explained, context);
}
