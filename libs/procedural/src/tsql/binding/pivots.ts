import type { Call, Expression, Select, TableExpression } from '@rowhouse/sql';
import { descendantsOf } from '@rowhouse/sql';
import { bindFrom, named, type Scope } from '@rowhouse/sql/binding';
import { sameName } from '@rowhouse/sql/extension';
import { dataType } from '../types/data-type.ts';
import { comparison } from './comparisons.ts';
import { builtIn, custom, literal, NULL } from './nodes.ts';
import { column, item, valuesQuery } from './queries.ts';

const nameLiteral = (name: string): Expression => literal(name, dataType('nvarchar', 128));

/** `build` is given the source, and its columns other than those `used`. */
function reshaped(
  source: TableExpression,
  used: readonly string[],
  alias: string,
  build: (from: TableExpression, others: { name: string; expression: Expression }[]) => Select,
): TableExpression {
  const bind = (scope: Scope) => {
    const bound = bindFrom(source, scope);
    const others = bound.names.fields
      .filter(({ name, schema }) => !schema?.hidden && !used.some((other) => sameName(other, name)))
      .map(({ name, value }) => ({ name, expression: custom('column', [], () => value) }));
    return named(
      scope.binder.query(build({ kind: 'custom', alias, bind: () => bound }, others), { ...scope, block: undefined }),
      alias,
    );
  };
  return { kind: 'custom', alias, bind };
}

/** `aggregate` makes the call for one value. */
export function pivot(
  source: TableExpression,
  value: Expression,
  aggregate: (value: Expression) => Expression | Call,
  key: Expression,
  names: readonly string[],
  alias: string,
): TableExpression {
  const used = [...descendantsOf(value), key].flatMap((node) => (node.kind === 'column' ? [node.name] : []));
  return reshaped(source, used, alias, (from, others) => ({
    kind: 'select',
    distinct: false,
    from,
    items: [
      ...others.map(({ name, expression }) => item(expression, name)),
      ...names.map((name) =>
        item(aggregate(builtIn('case', comparison('=', key, nameLiteral(name)), value, NULL)), name),
      ),
    ],
    groupBy: others.map(({ expression }) => expression),
  }));
}

export function unpivot(
  source: TableExpression,
  value: string,
  key: string,
  names: readonly string[],
  alias: string,
): TableExpression {
  const query = valuesQuery(names.map((name) => [column(name), nameLiteral(name)]));
  const right = { kind: 'derived', query, alias: '\0pairs', columns: [value, key], lateral: true } as const;
  return reshaped(source, names, alias, (left, others) => ({
    kind: 'select',
    distinct: false,
    from: { kind: 'join', type: 'inner', left, right },
    items: [...others.map(({ name, expression }) => item(expression, name)), { kind: 'star', table: right.alias }],
    where: { kind: 'is', operand: column(value, right.alias), test: 'null', negated: true },
  }));
}
