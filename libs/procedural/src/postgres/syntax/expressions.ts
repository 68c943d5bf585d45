// Operators, by precedence. What they join is in operands.ts.
import type { ComparisonOperator, Expression } from '@rowhouse/sql';
import { refuse } from '../errors.ts';
import { callOf, numberOf, own } from './ast.ts';
import { operand } from './operands.ts';
import type { Parser } from './parser.ts';
import { LEVEL } from './precedence.ts';
import { typeName } from './type-names.ts';

export const COMPARISONS: ReadonlySet<string> = new Set(['=', '<>', '<', '<=', '>', '>=']);
const PATTERN_WORDS = ['between', 'in', 'like', 'ilike', 'similar'];
const LEVELS = new Map<string, number>([
  ['or', LEVEL.or],
  ['and', LEVEL.and],
  ['is', LEVEL.is],
  ['isnull', LEVEL.is],
  ['notnull', LEVEL.is],
  ...[...COMPARISONS].map((operator) => [operator, LEVEL.comparison] as const),
  ...[...PATTERN_WORDS, 'overlaps'].map((word) => [word, LEVEL.pattern] as const),
  ['+', LEVEL.sum],
  ['-', LEVEL.sum],
  ['*', LEVEL.product],
  ['/', LEVEL.product],
  ['%', LEVEL.product],
  ['^', LEVEL.power],
  ['collate', LEVEL.zone],
]);

const negatedIf = (negated: boolean, operand: Expression): Expression => (negated ? { kind: 'not', operand } : operand);

function levelOfNext(parser: Parser): number {
  const { key, type } = parser.token;
  if (key === 'not') return PATTERN_WORDS.includes(parser.peek().key) ? LEVEL.pattern : 0;
  if (key === 'at') return parser.peek().key === 'time' ? LEVEL.zone : 0;
  if (key === 'operator') return parser.peek().key === '(' ? LEVEL.other : 0;
  return LEVELS.get(key) ?? (type === 'operator' && key !== '=>' ? LEVEL.other : 0);
}

export function operation(operator: string, left: Expression, right: Expression): Expression {
  if (COMPARISONS.has(operator)) return { kind: 'comparison', operator: operator as ComparisonOperator, left, right };
  const [, negation, folding] = /^(!?)~~(\*?)$/.exec(operator) ?? [];
  if (negation === undefined) return callOf(operator, left, right);
  const folded = (text: Expression): Expression => (folding ? callOf('lower', text) : text);
  return { kind: 'like', operand: folded(left), pattern: folded(right), negated: negation === '!' };
}

function binary(parser: Parser, operator: string, left: Expression, level: number): Expression {
  const quantifier = parser.acceptAny('any', 'some', 'all');
  if (!quantifier) return operation(operator, left, parser.expression(level));
  const all = quantifier === 'all';
  return parser.bracketed((): Expression => {
    if (!parser.atQuery()) return own({ is: 'quantified', operator, all }, left, parser.expression());
    const query = parser.query();
    if (!COMPARISONS.has(operator))
      return own({ is: 'quantified', operator, all }, left, own({ is: 'arrayQuery', query }));
    return {
      kind: 'quantified',
      operator: operator as ComparisonOperator,
      quantifier: all ? 'all' : 'any',
      operand: left,
      query,
    };
  });
}

function test(parser: Parser, left: Expression): Expression {
  const negated = parser.accept('not');
  if (parser.accept('distinct', 'from')) {
    return negatedIf(!negated, { kind: 'comparison', operator: '<=>', left, right: parser.expression(LEVEL.is) });
  }
  const word = parser.expectAny('null', 'true', 'false', 'unknown');
  return { kind: 'is', operand: left, test: word === 'unknown' ? 'null' : word, negated };
}

function between(parser: Parser, operand: Expression, negated: boolean): Expression {
  const symmetric = parser.acceptAny('symmetric', 'asymmetric') === 'symmetric';
  const low = parser.expression(LEVEL.pattern);
  parser.expect('and');
  const high = parser.expression(LEVEL.pattern);
  if (!symmetric) return { kind: 'between', operand, low, high, negated };
  const operands = [
    [low, high],
    [high, low],
  ].map(([low, high]): Expression => ({ kind: 'between', operand, low, high, negated: false }));
  return negatedIf(negated, { kind: 'logical', operator: 'or', operands });
}

function overlaps(left: Expression, right: Expression): Expression {
  if (left.kind !== 'row' || right.kind !== 'row' || left.items.length !== 2 || right.items.length !== 2)
    return refuse('OVERLAPS except between two pairs');
  const startsBefore = (a: typeof left, b: typeof left): Expression =>
    operation('<', callOf('least', ...a.items), callOf('greatest', ...b.items));
  const both: Expression = {
    kind: 'logical',
    operator: 'and',
    operands: [startsBefore(left, right), startsBefore(right, left)],
  };
  return own({ is: 'condition', clause: 'OVERLAPS' }, both);
}

function patternTest(parser: Parser, left: Expression): Expression {
  const negated = parser.accept('not');
  const word = parser.take().key;
  if (word === 'between') return between(parser, left, negated);
  if (word === 'overlaps') return overlaps(left, parser.expression(LEVEL.pattern));
  if (word === 'in') {
    return parser.bracketed(
      (): Expression =>
        parser.atQuery()
          ? { kind: 'inQuery', operand: left, query: parser.query(), negated }
          : { kind: 'in', operand: left, list: parser.expressions(), negated },
    );
  }
  if (word === 'similar') {
    parser.expect('to');
    const pattern = parser.expression(LEVEL.pattern);
    const escaper = parser.accept('escape') ? [parser.expression(LEVEL.pattern)] : [];
    return callOf(negated ? '!~' : '~', left, callOf('similar_to_escape', pattern, ...escaper));
  }
  const like = binary(parser, `${negated ? '!' : ''}~~${word === 'ilike' ? '*' : ''}`, left, LEVEL.pattern);
  return like.kind === 'like' && parser.accept('escape') ? { ...like, escape: parser.expression(LEVEL.pattern) } : like;
}

/** Text always sorts by code point, as in the C locale. */
export function collation(parser: Parser): void {
  parser.accept('pg_catalog', '.');
  const name = parser.label();
  if (!/^(c|posix|default|ucs_basic|c\.utf-?8)$/i.test(name))
    refuse(`the collation "${name}"`, 'Text sorts as in the collation "C".');
}

function infix(parser: Parser, left: Expression, level: number): Expression {
  if (level === LEVEL.pattern) return patternTest(parser, left);
  const { key } = parser.take();
  switch (key) {
    case 'or':
    case 'and': {
      const operands = [left, parser.expression(level)];
      while (parser.accept(key)) operands.push(parser.expression(level));
      return { kind: 'logical', operator: key, operands };
    }
    case 'is':
      return test(parser, left);
    case 'isnull':
    case 'notnull':
      return { kind: 'is', operand: left, test: 'null', negated: key === 'notnull' };
    case 'at':
      parser.expect('time', 'zone');
      return callOf('timezone', parser.expression(level), left);
    case 'collate':
      collation(parser);
      return left;
    case 'operator': {
      const named = parser.bracketed(() => {
        parser.accept('pg_catalog', '.');
        return parser.token.type === 'operator' ? parser.take().key : parser.unexpected();
      });
      return binary(parser, named, left, level);
    }
    default:
      return binary(parser, key, left, level);
  }
}

const LAST_INDEX = 2 ** 31 - 1;

function subscript(parser: Parser, container: Expression): Expression {
  const low = parser.at(':') ? numberOf(1) : parser.expression();
  const high = parser.accept(':') ? (parser.at(']') ? numberOf(LAST_INDEX) : parser.expression()) : undefined;
  parser.expect(']');
  if (high) return own({ is: 'slice' }, container, low, high);
  // `a[1][2]` is one look-up in two dimensions.
  return own(
    { is: 'subscript' },
    ...(container.kind === 'custom' && container.name === 'subscript' ? container.operands : [container]),
    low,
  );
}

function prefixed(parser: Parser): Expression {
  if (parser.accept('not')) return { kind: 'not', operand: parser.expression(LEVEL.not) };
  if (parser.accept('+')) return parser.expression(LEVEL.zone);
  if (parser.accept('-')) return callOf('-', parser.expression(LEVEL.zone));
  if (parser.atAny('~', '@', '|/', '||/')) return callOf(parser.take().key, parser.expression(LEVEL.other));
  for (let value = operand(parser); ; ) {
    if (parser.accept('::')) value = own({ is: 'cast', type: typeName(parser) }, value);
    else if (parser.accept('[')) value = subscript(parser, value);
    else if (parser.accept('.')) value = own({ is: 'field', name: parser.accept('*') ? '*' : parser.label() }, value);
    else return value;
  }
}

export function expression(parser: Parser, above = 0): Expression {
  let left = prefixed(parser);
  for (let level = levelOfNext(parser); level > above; level = levelOfNext(parser)) left = infix(parser, left, level);
  return left;
}
