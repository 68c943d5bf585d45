import type { Expression, FrameBound, OrderTerm, WindowFrame, WindowSpecification } from '@rowhouse/sql';
import { refuse } from '../errors.ts';
import { parseInterval, spanOf } from '../types/interval.ts';
import { callOf, formOf, numberOf, type OwnCall, textOf } from './ast.ts';
import type { Parser } from './parser.ts';
import { LEVEL } from './precedence.ts';

export function orderTerms(parser: Parser): OrderTerm[] {
  return parser.list(() => {
    const expression = parser.expression();
    if (parser.at('using')) refuse('ORDER BY ... USING');
    const descending = parser.acceptAny('asc', 'desc') === 'desc';
    return { expression, descending, nulls: parser.accept('nulls') ? parser.expectAny('first', 'last') : undefined };
  });
}

/** The engine measures a frame of time in one unit. */
function frameOffset(offset: Expression): Expression {
  const literal = offset.kind === 'custom' && formOf(offset)?.is === 'cast' ? offset.operands[0] : offset;
  if (literal.kind !== 'string') return offset;
  const interval = parseInterval(literal.value);
  if (interval.months === 0)
    return { kind: 'interval', amount: numberOf(Number(spanOf(interval))), unit: 'microsecond' };
  if (interval.days !== 0 || interval.micros !== 0) refuse('a window frame that mixes months with shorter units');
  return { kind: 'interval', amount: numberOf(interval.months), unit: 'month' };
}

function frameBound(parser: Parser): FrameBound {
  if (parser.accept('current', 'row')) return { kind: 'currentRow' };
  if (parser.accept('unbounded'))
    return {
      kind: parser.expectAny('preceding', 'following') === 'preceding' ? 'unboundedPreceding' : 'unboundedFollowing',
    };
  const offset = frameOffset(parser.expression(LEVEL.and));
  return { kind: parser.expectAny('preceding', 'following'), offset };
}

function frame(parser: Parser): WindowFrame | undefined {
  if (parser.at('groups')) refuse('GROUPS in a window frame');
  const unit = parser.acceptAny('rows', 'range');
  if (!unit) return undefined;
  const hasEnd = parser.accept('between');
  const start = frameBound(parser);
  if (hasEnd) parser.expect('and');
  const end: FrameBound = hasEnd ? frameBound(parser) : { kind: 'currentRow' };
  if (parser.at('exclude')) refuse('EXCLUDE in a window frame');
  return { unit, start, end };
}

export function windowSpecification(parser: Parser): WindowSpecification {
  return parser.bracketed(() => ({
    base: parser.atName() && !parser.atAny('partition', 'rows', 'range', 'groups') ? parser.name() : undefined,
    partitionBy: parser.accept('partition', 'by') ? parser.expressions() : [],
    orderBy: parser.accept('order', 'by') ? orderTerms(parser) : [],
    frame: frame(parser),
  }));
}

const TRIMS = { both: 'btrim', leading: 'ltrim', trailing: 'rtrim' } as const;

/** The functions whose arguments are set apart by words. */
function wordedCall(parser: Parser, name: string): OwnCall | undefined {
  const after = (word: string): Expression[] => (parser.accept(word) ? parser.expressions() : []);
  switch (name) {
    case 'extract': {
      const field = textOf(parser.token.type === 'string' ? parser.string() : parser.label());
      parser.expect('from');
      return callOf(name, field, parser.expression());
    }
    case 'position': {
      const part = parser.expression(LEVEL.pattern);
      parser.expect('in');
      return callOf(name, parser.expression(), part);
    }
    case 'overlay':
    case 'substring': {
      const first = [...parser.expressions(), ...after('placing')];
      const [from, length] = [after('from'), after('for')];
      return callOf(name, ...first, ...(from.length < length.length ? [numberOf(1)] : from), ...length);
    }
    case 'trim': {
      const side = parser.acceptAny('both', 'leading', 'trailing') ?? 'both';
      const first = parser.at('from') ? [] : parser.expressions();
      return callOf(TRIMS[side], ...after('from'), ...first);
    }
    default:
      return undefined;
  }
}

function plainCall(parser: Parser, name: string): OwnCall {
  if (parser.accept('*') || parser.at(')')) return callOf(name);
  const distinct = parser.acceptAny('distinct', 'all') === 'distinct';
  const argumentNames: (string | undefined)[] = [];
  let spreads = false;
  const args = parser.list(() => {
    spreads = parser.accept('variadic');
    const isNamed = parser.atName() && ['=>', ':='].includes(parser.peek().key);
    argumentNames.push(isNamed ? parser.name() : undefined);
    if (isNamed) parser.take();
    return parser.expression();
  });
  const orderBy = parser.accept('order', 'by') ? orderTerms(parser) : undefined;
  return {
    kind: 'call',
    name,
    args,
    distinct,
    orderBy,
    spreads,
    argumentNames: argumentNames.some(Boolean) ? argumentNames : undefined,
  };
}

/** From its opening bracket. */
export function call(parser: Parser, name: string, database?: string): OwnCall {
  let node: OwnCall = { ...parser.bracketed(() => wordedCall(parser, name) ?? plainCall(parser, name)), database };
  parser.facts.calls.add(node.name);
  if (parser.accept('within', 'group')) {
    const orderBy = parser.bracketed(() => {
      parser.expect('order', 'by');
      return orderTerms(parser);
    });
    node = { ...node, args: [...orderBy.map((term) => term.expression), ...node.args], orderBy, withinGroup: true };
  }
  if (parser.accept('filter', '(', 'where')) {
    node = { ...node, filter: parser.expression() };
    parser.expect(')');
  }
  if (!parser.accept('over')) return node;
  return {
    ...node,
    over: parser.at('(') ? windowSpecification(parser) : { base: parser.name(), partitionBy: [], orderBy: [] },
  };
}
