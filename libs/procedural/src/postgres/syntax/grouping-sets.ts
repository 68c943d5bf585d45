// ROLLUP, CUBE and GROUPING SETS become a union with one SELECT for each set.

import { isDeepStrictEqual } from 'node:util';
import type { Expression, Query, Select } from '@rowhouse/sql';
import { descendantsOf } from '@rowhouse/sql';
import { fail, refuse } from '../errors.ts';
import { isAggregate } from '../functions/aggregates.ts';
import { numberOf, type OwnExpression, own } from './ast.ts';
import type { Parser } from './parser.ts';

type Sets = Expression[][];
const MOST_SETS = 256;

function group(parser: Parser): Expression[] {
  if (parser.accept('(', ')')) return [];
  const key = parser.expression();
  return key.kind === 'row' ? [...key.items] : [key];
}

function product(factors: readonly Sets[]): Sets {
  if (factors.reduce((count, sets) => count * sets.length, 1) > MOST_SETS)
    fail('54001', `too many grouping sets present (maximum ${MOST_SETS})`);
  return factors.reduce((left, right) => left.flatMap((a) => right.map((b) => [...a, ...b])), [[]]);
}

function element(parser: Parser): Sets {
  if (parser.accept('grouping', 'sets')) return parser.bracketedList(() => element(parser)).flat();
  const word = parser.peek().key === '(' ? parser.acceptAny('rollup', 'cube') : undefined;
  if (!word) return [group(parser)];
  const groups = parser.bracketedList(() => group(parser));
  return word === 'cube'
    ? product(groups.map((keys) => [keys, []]))
    : [...groups.map((_, at) => groups.slice(0, groups.length - at).flat()), []];
}

export function groupingSets(parser: Parser): Sets {
  return product(parser.list(() => element(parser)));
}

/** A tree without the closures that bind it, which are never equal. */
function shapeOf(node: unknown): unknown {
  if (typeof node !== 'object' || node === null) return node;
  return Object.entries(node).flatMap(([key, value]) =>
    typeof value === 'function' || value === undefined ? [] : [[key, shapeOf(value)]],
  );
}

const isAmong = (node: Expression, keys: readonly Expression[]): boolean =>
  keys.some((key) =>
    key.kind === 'column' && node.kind === 'column'
      ? key.name === node.name && (key.table ?? node.table) === (node.table ?? key.table)
      : isDeepStrictEqual(shapeOf(key), shapeOf(node)),
  );

/** Makes NULL of the keys that this set leaves out, except in an aggregate, which still reads them. */
function blanked<Node>(tree: Node, kept: readonly Expression[], all: readonly Expression[]): Node {
  const visit = <Part>(part: Part): Part => blanked(part, kept, all);
  if (Array.isArray(tree)) return tree.map(visit) as Node;
  if (typeof tree !== 'object' || tree === null || 'query' in tree) return tree;
  const node = tree as unknown as Expression;
  if (isAmong(node, all)) return (isAmong(node, kept) ? node : own({ is: 'blank' }, node)) as Node;
  if (node.kind === 'custom') return own((node as OwnExpression).form, ...node.operands.map(visit)) as Node;
  if (node.kind === 'call' && node.over) refuse('window functions beside ROLLUP, CUBE or GROUPING SETS');
  if (node.kind === 'call' && node.name === 'grouping')
    return numberOf(node.args.reduce((bits, arg) => bits * 2 + Number(!isAmong(arg, kept)), 0)) as Node;
  if (node.kind === 'call' && isAggregate(node.name)) return tree;
  return Object.fromEntries(Object.entries(tree).map(([key, value]) => [key, visit(value)])) as Node;
}

export function groupedBySets(select: Select, written: Sets): Query {
  const itemAt = (key: Expression): Expression => {
    const item =
      key.kind === 'number'
        ? select.items[Number(key.text) - 1]
        : select.items.find(
            (item) =>
              item.kind === 'expression' &&
              key.kind === 'column' &&
              !key.table &&
              item.alias === key.name &&
              !descendantsOf(item.expression).some((read) => read.kind === 'column' && read.name === key.name),
          );
    return item?.kind === 'expression' ? item.expression : key;
  };
  const sets = written.map((keys) => keys.map(itemAt));
  const selects = sets.map((groupBy): Query => {
    const { items, having } = blanked({ items: select.items, having: select.having }, groupBy, sets.flat());
    return { ...select, items, having, groupBy };
  });
  return selects.reduce((left, right) => ({
    kind: 'setOperation',
    operator: 'union',
    all: !select.distinct,
    left,
    right,
  }));
}
