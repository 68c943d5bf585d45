import type { Expression, Limit, Query, Select, With } from '@rowhouse/sql';
import { fail, refuse } from '../errors.ts';
import { numberOf, own, selectOf } from './ast.ts';
import { orderTerms, windowSpecification } from './calls.ts';
import { acceptInto, condition, selectItems, withClause } from './clauses.ts';
import { fromList, functionTableOf } from './from.ts';
import { groupedBySets, groupingSets } from './grouping-sets.ts';
import type { Parser } from './parser.ts';
import { LEVEL } from './precedence.ts';

const SET_FUNCTIONS =
  /^(unnest|generate_series|jsonb?_(array_elements(_text)?|object_keys)|regexp_split_to_table|string_to_table)$/;

/** In `SELECT unnest(tags) AS tag ... GROUP BY tag`, the call moves to FROM, so that its rows are there to be grouped. */
function groupedByElements(select: Select): Select {
  let { from, items, groupBy = [] } = select;
  for (const [at, item] of select.items.entries()) {
    if (item.kind !== 'expression' || item.expression.kind !== 'call' || !SET_FUNCTIONS.test(item.expression.name))
      continue;
    const isItem = (key: Expression): boolean =>
      key.kind === 'number'
        ? Number(key.text) === at + 1
        : key.kind === 'column' && !key.table && key.name === item.alias;
    if (!groupBy.some(isItem)) continue;
    const name = `element ${at}`;
    const table = functionTableOf({ call: item.expression, alias: name, ordinality: false, columns: [{ name }] });
    const column: Expression = { kind: 'column', name };
    from = from ? { kind: 'join', type: 'inner', left: from, right: table } : table;
    items = items.with(at, { ...item, expression: column });
    groupBy = groupBy.map((key) => (isItem(key) ? column : key));
  }
  return { ...select, from, items, groupBy };
}

/** From after the word SELECT, or PL/pgSQL's PERFORM. */
export function selectBody(parser: Parser): Query {
  const distinct = parser.acceptAny('distinct', 'all') === 'distinct';
  const distinctOn = distinct && parser.accept('on') ? parser.bracketed(() => parser.expressions()) : undefined;
  acceptInto(parser);
  const items = parser.atEnd() || parser.atAny('from', 'where', ')') ? [] : selectItems(parser);
  acceptInto(parser);
  if (parser.accept('into')) {
    const temporary = parser.acceptAny('temp', 'temporary') !== undefined;
    parser.accept('table');
    parser.facts.newTable = { temporary, table: parser.objectName() };
  }
  const from = parser.accept('from') ? fromList(parser) : undefined;
  acceptInto(parser);
  const where = parser.accept('where') ? condition(parser, 'WHERE') : undefined;
  const sets = parser.accept('group', 'by') ? groupingSets(parser) : [[]];
  const having = parser.accept('having') ? condition(parser, 'HAVING') : undefined;
  const window = () => {
    const name = parser.name();
    parser.expect('as');
    return { name, specification: windowSpecification(parser) };
  };
  const windows = parser.accept('window') ? parser.list(window) : undefined;
  const select: Select = {
    kind: 'select',
    distinct: distinct && !distinctOn,
    distinctOn,
    items,
    from,
    where,
    having,
    windows,
  };
  return sets.length === 1 ? groupedByElements({ ...select, groupBy: sets[0] }) : groupedBySets(select, sets);
}

function primary(parser: Parser): Query {
  if (parser.at('(')) return parser.bracketed(() => parser.query());
  const word = parser.expectAny('select', 'values', 'table');
  if (word === 'select') return selectBody(parser);
  if (word === 'table') return selectOf([{ kind: 'star' }], { kind: 'table', ...parser.objectName() });
  const rows = parser.list(() => parser.bracketed(() => parser.expressions()));
  if (rows.some((row) => row.length !== rows[0].length)) fail('42601', 'VALUES lists must all be the same length');
  return { kind: 'values', rows };
}

function combined(
  parser: Parser,
  first: Query,
  operators: readonly ('union' | 'intersect' | 'except')[],
  operand: () => Query,
): Query {
  let left = first;
  for (let operator = parser.acceptAny(...operators); operator; operator = parser.acceptAny(...operators)) {
    left = {
      kind: 'setOperation',
      operator,
      all: parser.acceptAny('all', 'distinct') === 'all',
      left,
      right: operand(),
    };
  }
  return left;
}

function limit(parser: Parser): Limit | undefined {
  let count: Expression | undefined;
  let offset: Expression | undefined;
  for (;;) {
    if (!count && parser.accept('limit')) count = parser.accept('all') ? { kind: 'null' } : parser.expression();
    else if (!offset && parser.accept('offset')) {
      offset = own({ is: 'count', clause: 'OFFSET' }, parser.expression());
      parser.acceptAny('row', 'rows');
    } else if (!count && parser.accept('fetch')) {
      parser.expectAny('first', 'next');
      count = parser.atAny('row', 'rows') ? numberOf(1) : parser.expression(LEVEL.zone);
      parser.expectAny('row', 'rows');
      if (parser.at('with', 'ties')) refuse('FETCH ... WITH TIES');
      parser.expect('only');
    } else
      return count || offset
        ? { count: own({ is: 'count', clause: 'LIMIT' }, count ?? { kind: 'null' }), offset }
        : undefined;
  }
}

/** No transaction waits for another's rows here, so NOWAIT and SKIP LOCKED have nothing to change. */
function acceptLocks(parser: Parser): void {
  while (parser.accept('for')) {
    if (!parser.accept('no', 'key', 'update') && !parser.accept('key', 'share')) parser.expectAny('update', 'share');
    if (parser.accept('of')) parser.list(() => parser.objectName());
    if (!parser.accept('skip', 'locked')) parser.accept('nowait');
    parser.facts.locks = true;
  }
}

export function query(
  parser: Parser,
  first?: Query,
  common: With | undefined = first ? undefined : withClause(parser),
): Query {
  const intersections = (left = primary(parser)): Query => combined(parser, left, ['intersect'], () => primary(parser));
  const body = combined(parser, intersections(first), ['union', 'except'], intersections);
  acceptInto(parser);
  const orderBy = parser.accept('order', 'by') ? orderTerms(parser) : undefined;
  acceptLocks(parser);
  const limited = limit(parser);
  acceptLocks(parser);
  acceptInto(parser);
  if (!common && !orderBy && !limited) return body;
  const inner: Query = body.with || body.orderBy || body.limit ? { kind: 'nested', query: body } : body;
  return { ...inner, with: common, orderBy, limit: limited };
}
