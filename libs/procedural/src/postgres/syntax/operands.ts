import type { CaseBranch, Expression } from '@rowhouse/sql';
import { fail } from '../errors.ts';
import { callOf, own, textOf } from './ast.ts';
import { call } from './calls.ts';
import type { Parser } from './parser.ts';
import { INTERVAL_FIELDS, typeName } from './type-names.ts';

const BARE_CALLS: ReadonlySet<string> = new Set(
  'current_date current_time current_timestamp localtime localtimestamp current_user current_role session_user user current_schema current_catalog'.split(
    ' ',
  ),
);
const LITERAL_TYPES: ReadonlySet<string> = new Set(
  'date time timestamp timestamptz json jsonb uuid text varchar char character double numeric decimal int integer bigint boolean bool bytea real'.split(
    ' ',
  ),
);
const MOST_PARAMETERS = 65_535;

function caseExpression(parser: Parser): Expression {
  const subject = parser.at('when') ? undefined : parser.expression();
  const branches: CaseBranch[] = [];
  do {
    parser.expect('when');
    const condition = parser.expression();
    parser.expect('then');
    branches.push({ condition, result: parser.expression() });
  } while (parser.at('when'));
  const otherwise = parser.accept('else') ? parser.expression() : undefined;
  parser.expect('end');
  return { kind: 'case', operand: subject, branches, otherwise };
}

function arrayItems(parser: Parser): Expression {
  parser.expect('[');
  const items = parser.at(']')
    ? []
    : parser.list(() => (parser.at('[') ? parser.nested(() => arrayItems(parser)) : parser.expression()));
  parser.expect(']');
  return own({ is: 'array' }, ...items);
}

function bracketed(parser: Parser): Expression {
  if (parser.atQuery()) return { kind: 'subquery', query: parser.query() };
  const items = parser.expressions();
  if (items.length > 1) return { kind: 'row', items };
  // Only now is it clear that `((SELECT 1) UNION ...)` is a query.
  return items[0].kind === 'subquery' && !parser.at(')')
    ? { kind: 'subquery', query: parser.query(items[0].query) }
    : items[0];
}

/** `DATE '2020-01-01'`. */
function typedLiteral(parser: Parser): Expression | undefined {
  if (parser.at('interval') && parser.peek().type === 'string') {
    parser.take();
    const text = parser.string();
    const unit = parser.acceptAny(...INTERVAL_FIELDS);
    if (unit && parser.accept('to')) parser.expectAny(...INTERVAL_FIELDS);
    return own(
      { is: 'cast', type: { name: 'interval' } },
      textOf(unit && /^[-+\d. ]+$/.test(text) ? `${text} ${unit}` : text),
    );
  }
  if (!LITERAL_TYPES.has(parser.token.key)) return undefined;
  return parser.attempt(() => {
    if (parser.peek().type !== 'string' && !['with', 'without', 'precision', 'varying'].includes(parser.peek().key))
      return undefined;
    const type = typeName(parser);
    return parser.token.type === 'string' ? own({ is: 'cast', type }, textOf(parser.string())) : undefined;
  });
}

function named(parser: Parser): Expression {
  const isReservedFunction = parser.atAny('left', 'right') && parser.peek().key === '(';
  const parts = [isReservedFunction ? parser.label() : parser.name()];
  while (parser.accept('.')) {
    if (parser.accept('*')) return own({ is: 'wholeRow', name: parts.at(-1) as string });
    parts.push(parser.label());
  }
  if (parts[0] === 'public' && parts.length > (parser.at('(') ? 1 : 2)) parts.shift();
  if (parts[0] === 'pg_catalog' && parts.length > 1) parts.shift();
  const [name, table, database] = parts.reverse();
  return parser.at('(') ? call(parser, name, table) : { kind: 'column', name, table, database };
}

function bareCall(parser: Parser): Expression {
  const { key } = parser.take();
  const [precision] = parser.at('(') ? parser.bracketedList(() => Number(parser.integer())) : [];
  if (precision === undefined) return callOf(key);
  const name = key === 'current_timestamp' ? 'timestamptz' : key === 'localtimestamp' ? 'timestamp' : 'time';
  return own({ is: 'cast', type: { name, modifiers: [precision] } }, callOf(key));
}

export function operand(parser: Parser): Expression {
  const { type, value, key } = parser.token;
  if (type === 'string') return textOf(parser.take().value);
  if (type === 'number')
    return { kind: 'number', text: parser.take().value, form: /^\d+$/.test(value) ? 'integer' : 'decimal' };
  if (type === 'parameter') {
    const position = Number(parser.take().value);
    if (position < 1 || position > MOST_PARAMETERS) fail('42P02', `there is no parameter $${value}`);
    parser.facts.parameterCount = Math.max(parser.facts.parameterCount, position);
    return { kind: 'parameter', index: position - 1 };
  }
  if (key === '(') return parser.bracketed(() => bracketed(parser));
  if (BARE_CALLS.has(key)) return bareCall(parser);
  if (parser.accept('null')) return { kind: 'null' };
  if (parser.accept('default')) return { kind: 'default' };
  if (parser.acceptAny('true', 'false')) return { kind: 'boolean', value: key === 'true' };
  if (parser.accept('case')) return caseExpression(parser);
  if (parser.accept('array'))
    return parser.at('(')
      ? own({ is: 'arrayQuery', query: parser.bracketed(() => parser.query()) })
      : arrayItems(parser);
  if (parser.accept('cast')) {
    return parser.bracketed(() => {
      const given = parser.expression();
      parser.expect('as');
      return own({ is: 'cast', type: typeName(parser) }, given);
    });
  }
  if (parser.peek().key === '(') {
    if (parser.accept('exists')) return { kind: 'exists', query: parser.bracketed(() => parser.query()) };
    if (parser.accept('row')) return { kind: 'row', items: parser.bracketedList(() => parser.expression()) };
  }
  return typedLiteral(parser) ?? named(parser);
}
