import { unsupported } from '../../errors.ts';
import type {
  ColumnReference,
  Expression,
  FrameBound,
  IntervalUnit,
  JsonFallback,
  Limit,
  OrderTerm,
  SystemVariableReference,
  VariableTarget,
  WindowFrame,
  WindowSpecification,
} from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import { Precedence } from './precedence.ts';

const INTERVAL_UNITS: readonly IntervalUnit[] = [
  'microsecond',
  'second',
  'minute',
  'hour',
  'day',
  'week',
  'month',
  'quarter',
  'year',
  'second_microsecond',
  'minute_microsecond',
  'minute_second',
  'hour_microsecond',
  'hour_second',
  'hour_minute',
  'day_microsecond',
  'day_second',
  'day_minute',
  'day_hour',
  'year_month',
];

export function acceptIntervalUnit(parser: Parser): IntervalUnit | undefined {
  const word = parser.token.key.replace(/^sql_tsi_/, '');
  const unit = INTERVAL_UNITS.find((candidate) => candidate === word);
  if (unit) parser.advance();
  return unit;
}

export function intervalUnit(parser: Parser): IntervalUnit {
  const unit = acceptIntervalUnit(parser);
  if (!unit) throw parser.expected('a unit of time, such as DAY');
  return unit;
}

export function columnReference(parser: Parser): ColumnReference {
  const first = parser.name('a column name');
  if (!parser.accept('.')) return { kind: 'column', name: first };
  const second = parser.nameAfterDot();
  if (!parser.accept('.')) return { kind: 'column', table: first, name: second };
  return { kind: 'column', database: first, table: second, name: parser.nameAfterDot() };
}

export function variableTarget(parser: Parser): VariableTarget {
  if (parser.token.type === 'userVariable') return { kind: 'userVariable', name: parser.advance().value };
  return columnReference(parser);
}

export function acceptScope(parser: Parser): SystemVariableReference['scope'] {
  const scope = parser.acceptAny('session', 'local', 'global', 'persist', 'persist_only');
  return scope === 'local' ? 'session' : scope;
}

/** What follows `@@`. */
export function systemVariable(parser: Parser): SystemVariableReference {
  const scope = parser.peek().key === '.' ? acceptScope(parser) : undefined;
  if (scope) parser.advance();
  let name = parser.nameAfterDot();
  while (parser.accept('.')) name += `.${parser.nameAfterDot()}`;
  return { kind: 'systemVariable', name: name.toLowerCase(), scope };
}

export function acceptAlias(parser: Parser): string | undefined {
  if (parser.accept('as')) return parser.nameOrString('an alias');
  return parser.atName() || parser.token.type === 'string' ? parser.advance().value : undefined;
}

export function acceptWhere(parser: Parser): Expression | undefined {
  return parser.accept('where') ? parser.expression() : undefined;
}

export function acceptOrderBy(parser: Parser): OrderTerm[] | undefined {
  if (!parser.accept('order')) return undefined;
  parser.expect('by');
  return parser.list(() => ({
    expression: parser.expression(),
    descending: parser.acceptAny('asc', 'desc') === 'desc',
  }));
}

export function acceptLimit(parser: Parser): Limit | undefined {
  if (!parser.accept('limit')) return undefined;
  const first = limitValue(parser);
  if (parser.accept(',')) return { offset: first, count: limitValue(parser) };
  return parser.accept('offset') ? { count: first, offset: limitValue(parser) } : { count: first };
}

function limitValue(parser: Parser): Expression {
  if (parser.accept('?')) return { kind: 'parameter', index: parser.parameterCount++ };
  if (parser.atName()) return { kind: 'column', name: parser.name() };
  return { kind: 'number', text: parser.digits(), form: 'integer' };
}

/** Dolt's `AS OF revision`, where a bare word is a revision's name. */
export function acceptAsOf(parser: Parser): Expression | undefined {
  if (!parser.atAny('as', 'for')) return undefined;
  if (!parser.acceptAll('as', 'of') && !parser.acceptAll('for', 'system_time', 'as', 'of')) return undefined;
  // Two strings in a row would be joined, and an alias may be one.
  if (parser.token.type === 'string') return { kind: 'string', value: parser.string() };
  const revision = parser.expression(Precedence.bitOr);
  return revision.kind === 'column' && !revision.table ? { kind: 'string', value: revision.name } : revision;
}

export function windowSpecification(parser: Parser): WindowSpecification {
  if (!parser.accept('(')) return { base: parser.name('a window'), partitionBy: [], orderBy: [] };
  const base = parser.atName() && !parser.atAny('rows', 'groups') ? parser.name() : undefined;
  const partitionBy = parser.acceptAll('partition', 'by') ? parser.expressionList() : [];
  const orderBy = acceptOrderBy(parser) ?? [];
  const frame = acceptFrame(parser);
  parser.expect(')');
  return { base, partitionBy, orderBy, frame };
}

function acceptFrame(parser: Parser): WindowFrame | undefined {
  parser.refuse('groups', 'GROUPS frames');
  const unit = parser.acceptAny('rows', 'range');
  if (!unit) return undefined;
  const between = parser.accept('between');
  const start = frameBound(parser);
  if (between) parser.expect('and');
  const end: FrameBound = between ? frameBound(parser) : { kind: 'currentRow' };
  if (parser.at('exclude')) throw unsupported('EXCLUDE in a window frame');
  return { unit, start, end };
}

function frameBound(parser: Parser): FrameBound {
  if (parser.acceptAll('current', 'row')) return { kind: 'currentRow' };
  const offset = parser.accept('unbounded') ? undefined : parser.expression(Precedence.bitOr);
  const kind = parser.expectAny('preceding', 'following');
  if (offset) return { kind, offset };
  return { kind: kind === 'preceding' ? 'unboundedPreceding' : 'unboundedFollowing' };
}

export function jsonFallbacks(parser: Parser): { onEmpty?: JsonFallback; onError?: JsonFallback } {
  const fallbacks: { onEmpty?: JsonFallback; onError?: JsonFallback } = {};
  for (;;) {
    const kind = parser.acceptAny('null', 'error', 'default');
    if (!kind) return fallbacks;
    const fallback: JsonFallback = kind === 'default' ? { kind, value: parser.expression(Precedence.unary) } : { kind };
    parser.expect('on');
    fallbacks[parser.expectAny('empty', 'error') === 'empty' ? 'onEmpty' : 'onError'] = fallback;
  }
}

export function atQuery(parser: Parser): boolean {
  const { key } = parser.token;
  return key === 'select' || key === 'with' || key === 'table' || (key === 'values' && parser.peek().key === 'row');
}

/** Whether a bracketed query, just read, is only the start of a longer one. */
export function atQueryTail(parser: Parser): boolean {
  return parser.atAny('union', 'intersect', 'except', 'order', 'limit');
}
