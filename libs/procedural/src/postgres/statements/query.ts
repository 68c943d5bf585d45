import type { Expression, Query, ResultColumn, Work } from '@rowhouse/sql';
import { type CompiledQuery, compileQuery, explainQuery } from '@rowhouse/sql/binding';
import type { Row } from '@rowhouse/values';
import { type Environment, type Runnable, runPrelude } from '../binding/environment.ts';
import { fail } from '../errors.ts';
import { formOf } from '../syntax/ast.ts';
import { TYPES } from '../types/types.ts';

/** What a cursor, a loop or a function's result may hold. */
const MOST_HELD_ROWS = 5_000_000;

export function checkHeldRows(count: number): void {
  if (count > MOST_HELD_ROWS)
    fail('54000', `a cursor, a loop or a function may hold at most ${MOST_HELD_ROWS} rows`, {
      hint: 'Work through them in parts, by key.',
    });
}

/** `SELECT f(...)` or `SELECT ... FROM f(...)`, where the call is sure to be made once. */
function soleCallOf(query: Query): Expression | undefined {
  if (query.kind !== 'select' || query.with || query.limit) return undefined;
  if (query.from)
    return query.from.kind === 'custom' && 'call' in query.from ? (query.from.call as Expression) : undefined;
  const [item, other] = query.items;
  if (other || query.where || query.having || item?.kind !== 'expression') return undefined;
  const { expression } = item;
  return expression.kind === 'custom' && formOf(expression)?.is === 'field' ? expression.operands[0] : expression;
}

/** The statement is compiled again when the plan goes stale. */
export function planQuery(query: Query, env: Environment): CompiledQuery {
  const compiled = compileQuery(query, env);
  env.context.catalog.dependOn(() => !compiled.isStale());
  return compiled;
}

function streaming(compiled: CompiledQuery, columns: readonly ResultColumn[], env: Environment): Runnable {
  return {
    columns,
    *run() {
      if (env.prelude.length > 0) yield* runPrelude(env);
      let count = 0;
      for (const batch of compiled.run()) {
        count += batch.length;
        yield batch;
      }
      return count;
    },
  };
}

export function compileSelect(query: Query, env: Environment): Runnable {
  env.soleCall = soleCallOf(query);
  const compiled = planQuery(query, env);
  return streaming(compiled, compiled.columns, env);
}

export function compileExplain(query: Query, analyze: boolean, env: Environment): Runnable {
  const explained = explainQuery(query, env, { analyze, format: 'tree' });
  env.context.catalog.dependOn(() => !explained.isStale());
  const lines = () =>
    Iterator.from(explained.run()).map((batch) =>
      batch.flatMap(([plan]) =>
        String(plan)
          .trimEnd()
          .split('\n')
          .map((line) => [line]),
      ),
    );
  return streaming({ ...explained, run: lines }, [{ name: 'QUERY PLAN', type: TYPES.text.sql, nullable: false }], env);
}

/** Hands each batch to `take`, which may say that it has had enough. Only pauses and waits go on up. */
export function* drain(work: Work<number>, take: (batch: Row[]) => unknown): Work<number> {
  let count = 0;
  try {
    for (let step = work.next(); ; ) {
      if (step.done) return step.value;
      const { value } = step;
      if (Array.isArray(value) && value.length > 0) {
        count += value.length;
        if (take(value) === 'enough') return count;
      }
      try {
        yield Array.isArray(value) ? [] : value;
      } catch (error) {
        step = work.throw(error);
        continue;
      }
      step = work.next();
    }
  } finally {
    work.return(count);
  }
}

export function* allRows(runnable: Runnable): Work<Row[]> {
  const rows: Row[] = [];
  yield* drain(runnable.run(), (batch) => {
    for (const row of batch) rows.push(row);
    checkHeldRows(rows.length);
  });
  return rows;
}
