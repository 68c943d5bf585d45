import type { ArithmeticOperator, ComparisonOperator, Expression } from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import { call } from './calls.ts';
import { bracketContents, operand } from './operands.ts';
import { Precedence } from './precedence.ts';

interface Infix {
  readonly precedence: number;
  /** Called once the operator is taken. */
  parse(parser: Parser, left: Expression): Expression;
}

function arithmetic(operator: ArithmeticOperator, precedence: number): Infix {
  return {
    precedence,
    parse: (parser, left) => ({ kind: 'arithmetic', operator, left, right: parser.expression(precedence + 1) }),
  };
}

function comparison(operator: ComparisonOperator): Infix {
  return {
    precedence: Precedence.comparison,
    parse(parser, left) {
      const { key } = parser.token;
      if ((key === 'all' || key === 'any' || key === 'some') && parser.peek().key === '(') {
        parser.advance();
        const query = parser.bracketed(() => parser.query());
        return { kind: 'quantified', operator, quantifier: key === 'all' ? 'all' : 'any', operand: left, query };
      }
      return { kind: 'comparison', operator, left, right: parser.expression(Precedence.predicate) };
    },
  };
}

function logical(operator: 'and' | 'or' | 'xor'): Infix {
  const precedence = Precedence[operator];
  const infix: Infix = {
    precedence,
    parse(parser, left) {
      const operands = [left, parser.expression(precedence + 1)];
      while (infixAt(parser) === infix) {
        parser.advance();
        operands.push(parser.expression(precedence + 1));
      }
      return { kind: 'logical', operator, operands };
    },
  };
  return infix;
}

type Predicate = (parser: Parser, operand: Expression, negated: boolean) => Expression;

const regexp: Predicate = (parser, operand, negated) => ({
  kind: 'regexp',
  operand,
  pattern: parser.expression(Precedence.bitOr),
  negated,
});

/** The operators that NOT may come before. */
const PREDICATES: Readonly<Record<'in' | 'between' | 'like' | 'regexp' | 'rlike', Predicate>> = {
  in(parser, operand, negated) {
    parser.expect('(');
    const inner = bracketContents(parser);
    return Array.isArray(inner)
      ? { kind: 'in', operand, list: inner, negated }
      : { kind: 'inQuery', operand, query: inner.query, negated };
  },
  between(parser, operand, negated) {
    const low = parser.expression(Precedence.bitOr);
    parser.expect('and');
    return { kind: 'between', operand, low, high: parser.expression(Precedence.predicate), negated };
  },
  like(parser, operand, negated) {
    const pattern = parser.expression(Precedence.bitOr);
    return {
      kind: 'like',
      operand,
      pattern,
      escape: parser.accept('escape') ? parser.expression(Precedence.unary) : undefined,
      negated,
    };
  },
  regexp,
  rlike: regexp,
};

function predicate(parse: Infix['parse']): Infix {
  return { precedence: Precedence.predicate, parse };
}

function is(parser: Parser, operand: Expression): Expression {
  const negated = parser.accept('not');
  const test = parser.expectAny('null', 'true', 'false', 'unknown');
  return { kind: 'is', operand, test: test === 'unknown' ? 'null' : test, negated };
}

function soundsLike(parser: Parser, left: Expression): Expression {
  parser.expect('like');
  const right = call('soundex', parser.expression(Precedence.bitOr));
  return { kind: 'comparison', operator: '=', left: call('soundex', left), right };
}

function memberOf(parser: Parser, left: Expression): Expression {
  parser.accept('of');
  return call(
    'member of',
    left,
    parser.bracketed(() => parser.expression()),
  );
}

const AND = logical('and');
const OR = logical('or');
const CONCAT: Infix = {
  precedence: Precedence.concat,
  parse: (parser, left) => call('concat', left, parser.expression(Precedence.unary)),
};

const INFIXES = new Map<string, Infix>([
  ['or', OR],
  ['||', OR],
  ['xor', logical('xor')],
  ['and', AND],
  ['&&', AND],
  ...(['=', '<>', '<', '<=', '>', '>=', '<=>'] as const).map((symbol) => [symbol, comparison(symbol)] as const),
  ['!=', comparison('<>')],
  ['is', { precedence: Precedence.comparison, parse: is }],
  ...Object.entries(PREDICATES).map(
    ([word, parse]) => [word, predicate((parser, left) => parse(parser, left, false))] as const,
  ),
  [
    'not',
    predicate((parser, left) =>
      PREDICATES[parser.expectAny('in', 'between', 'like', 'regexp', 'rlike')](parser, left, true),
    ),
  ],
  ['sounds', predicate(soundsLike)],
  ['member', predicate(memberOf)],
  ['|', arithmetic('|', Precedence.bitOr)],
  ['&', arithmetic('&', Precedence.bitAnd)],
  ['<<', arithmetic('<<', Precedence.shift)],
  ['>>', arithmetic('>>', Precedence.shift)],
  ['+', arithmetic('+', Precedence.sum)],
  ['-', arithmetic('-', Precedence.sum)],
  ...(['*', '/', 'div', '%'] as const).map((symbol) => [symbol, arithmetic(symbol, Precedence.product)] as const),
  ['mod', arithmetic('%', Precedence.product)],
  ['^', arithmetic('^', Precedence.bitXor)],
  [
    'collate',
    {
      precedence: Precedence.collate,
      parse: (parser, left) => ({ kind: 'collate', operand: left, collation: parser.label('a collation') }),
    },
  ],
]);

function infixAt(parser: Parser): Infix | undefined {
  const { key } = parser.token;
  if (key === ',' || key === ')') return undefined;
  if (key === '||' && parser.mode.pipesAsConcat) return CONCAT;
  // Neither word is reserved, so either may be an alias.
  if (key === 'sounds' && parser.peek().key !== 'like') return undefined;
  if (key === 'member' && parser.peek().key !== 'of' && parser.peek().key !== '(') return undefined;
  return INFIXES.get(key);
}

export function expression(parser: Parser, precedence = 0, first?: Expression): Expression {
  const outer = parser.descend();
  let left = first ?? operand(parser);
  for (let infix = infixAt(parser); infix && infix.precedence >= precedence; infix = infixAt(parser)) {
    parser.advance();
    left = infix.parse(parser, left);
    parser.link();
  }
  parser.ascend(outer);
  return left;
}

/** Where a column or variable is given its value, which may be a bare DEFAULT. */
export function valueOrDefault(parser: Parser): Expression {
  if (!parser.at('default') || parser.peek().key === '(') return parser.expression();
  parser.advance();
  return { kind: 'default' };
}

/** `(1, DEFAULT)` or `()` */
export function valueRow(parser: Parser): Expression[] {
  const row: Expression[] = [];
  parser.expect('(');
  if (!parser.at(')')) {
    do row.push(valueOrDefault(parser));
    while (parser.accept(','));
  }
  parser.expect(')');
  return row;
}
