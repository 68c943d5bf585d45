import type { CustomTable, Join, NamedTable, Query, TableExpression } from '@rowhouse/sql';
import { fail, refuse } from '../errors.ts';
import { type FunctionTable, ownBinderOf, selectOf } from './ast.ts';
import { call } from './calls.ts';
import { atBareAlias, condition } from './clauses.ts';
import type { Parser } from './parser.ts';
import { LEVEL } from './precedence.ts';
import { typeName } from './type-names.ts';

const alias = (parser: Parser): string | undefined =>
  parser.accept('as') || (atBareAlias(parser) && !parser.at('set')) ? parser.name() : undefined;

/** The table that a statement writes to. */
export function targetTable(parser: Parser): NamedTable {
  parser.accept('only');
  return { kind: 'table', ...parser.objectName(), alias: alias(parser) };
}

function functionTable(parser: Parser, name: string): TableExpression {
  const called = call(parser, name);
  const ordinality = parser.accept('with', 'ordinality');
  const given = parser.at('as', '(') && parser.accept('as') ? undefined : alias(parser);
  const columns = parser.at('(')
    ? parser.bracketedList(() => ({ name: parser.name(), type: parser.atAny(',', ')') ? undefined : typeName(parser) }))
    : [];
  return functionTableOf({ call: called, alias: given, ordinality, columns });
}

export function functionTableOf(node: FunctionTable): TableExpression {
  const bind: CustomTable['bind'] = (_, lateral) => ownBinderOf(lateral).bindFunctionTable(node, lateral);
  return { ...node, kind: 'custom', alias: node.alias ?? node.call.name, bind };
}

function derived(parser: Parser, query: Query, lateral: boolean): TableExpression {
  const name =
    alias(parser) ??
    fail('42601', 'subquery in FROM must have an alias', { hint: 'For example, FROM (SELECT ...) [AS] foo.' });
  return { kind: 'derived', query, alias: name, columns: parser.at('(') ? parser.names() : undefined, lateral };
}

/** Whether the brackets ahead hold a query, and not a join that starts with one. */
function atBracketedQuery(parser: Parser): boolean {
  if (parser.peek().key !== '(') return parser.atQuery(1);
  let distance = 2;
  for (let depth = 1; depth > 0 && parser.peek(distance).type !== 'end'; distance++) {
    depth += Number(parser.peek(distance).key === '(') - Number(parser.peek(distance).key === ')');
  }
  return (
    ['union', 'intersect', 'except', 'order', 'limit'].includes(parser.peek(distance).key) ||
    (parser.peek(distance).key === ')' && parser.atQuery(2))
  );
}

function factor(parser: Parser): TableExpression {
  const lateral = parser.accept('lateral');
  if (parser.at('(')) {
    return atBracketedQuery(parser)
      ? derived(
          parser,
          parser.bracketed(() => parser.query()),
          lateral,
        )
      : parser.bracketed(() => joined(parser));
  }
  if (parser.at('rows', 'from')) refuse('ROWS FROM');
  parser.accept('only');
  const name = parser.objectName();
  if (parser.at('(')) return functionTable(parser, name.name);
  const asOf = parser.accept('as', 'of') ? parser.expression(LEVEL.pattern) : undefined;
  const table: NamedTable = { kind: 'table', ...name, asOf, alias: alias(parser) };
  if (parser.at('tablesample')) refuse('TABLESAMPLE');
  if (table.alias === undefined || !parser.at('(')) return table;
  return {
    kind: 'derived',
    query: selectOf([{ kind: 'star' }], table),
    alias: table.alias,
    columns: parser.names(),
    lateral: false,
  };
}

export function joined(parser: Parser): TableExpression {
  let left = factor(parser);
  while (parser.atAny('join', 'inner', 'left', 'right', 'full', 'cross', 'natural')) {
    const natural = parser.accept('natural');
    const word = parser.acceptAny('inner', 'left', 'right', 'full', 'cross') ?? 'inner';
    parser.accept('outer');
    parser.expect('join');
    const join: Join = { kind: 'join', type: word === 'cross' ? 'inner' : word, left, right: factor(parser), natural };
    if (natural || word === 'cross') left = join;
    else
      left =
        parser.expectAny('on', 'using') === 'on'
          ? { ...join, on: condition(parser, 'JOIN/ON') }
          : { ...join, using: parser.names() };
  }
  return left;
}

export function fromList(parser: Parser): TableExpression {
  return parser.list(() => joined(parser)).reduce((left, right) => ({ kind: 'join', type: 'inner', left, right }));
}
