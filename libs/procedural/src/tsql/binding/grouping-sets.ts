import { descendantsOf, type Expression, type OrderTerm, type Query, type Select } from '@rowhouse/sql';
import { call, constant, type Scalar } from '@rowhouse/sql/binding';
import { sameName } from '@rowhouse/sql/extension';
import { notSupported } from '../errors.ts';
import { INTEGER } from '../types/data-type.ts';
import { custom } from './nodes.ts';
import { column, combined, having, item } from './queries.ts';

type Keys = readonly Expression[];

/** True for those rows of a ROLLUP that are grouped by just these leading keys. */
function atLevelOf(set: Keys): Expression {
  return having(
    custom('grouping set', set, (keys, scope) =>
      call('=', [scope.block?.rollupLevel as Scalar, constant(new Set(keys).size, INTEGER.sql)], scope.binder.env),
    ),
  );
}

/** The engine has only ROLLUP. Any other set is one level of a ROLLUP that begins with its keys. */
export function groupedBySets(select: Select, sets: readonly Keys[]): Select {
  const [first] = sets;
  const isRollup =
    sets.length === first.length + 1 &&
    sets.every((set, at) => set.length === first.length - at && set.every((key, place) => key === first[place]));
  if (isRollup) return { ...select, groupBy: first, rollup: true };
  const shown = select.items.map((entry) => {
    if (entry.kind === 'star' || descendantsOf(entry.expression).some((node) => node.kind === 'call' && node.over))
      throw notSupported('A * or a window function beside CUBE or GROUPING SETS');
    return {
      expression: entry.expression,
      name: entry.alias ?? (entry.expression.kind === 'column' ? entry.expression.name : ''),
    };
  });
  const values = shown.map(({ expression }) => expression);
  const orderBy = select.orderBy?.map((term): OrderTerm => {
    const { expression } = term;
    const isShown =
      expression.kind === 'number' ||
      (expression.kind === 'column' && shown.some(({ name }) => sameName(name, expression.name)));
    if (isShown) return expression.kind === 'column' ? { ...term, expression: column(expression.name) } : term;
    return { ...term, expression: column(`\0${values.push(expression) - 1}`) };
  });
  const parts = sets.map(
    (set): Query => ({
      kind: 'select',
      distinct: false,
      items: values.map((value, at) => item(value, `\0${at}`)),
      from: select.from,
      where: select.where,
      groupBy: [...set, ...sets.flat()],
      rollup: true,
      having: {
        kind: 'logical',
        operator: 'and',
        operands: [atLevelOf(set), ...(select.having ? [select.having] : [])],
      },
    }),
  );
  const query = combined(
    parts.reduce((left, right) => ({ kind: 'setOperation', operator: 'union', all: true, left, right })),
  );
  const items = shown.map(({ name }, at) => item(column(`\0${at}`), name));
  return {
    kind: 'select',
    distinct: select.distinct,
    items,
    from: { kind: 'derived', query, alias: 'sets', lateral: false },
    orderBy,
    limit: select.limit,
  };
}
