import { SqlError, unsupported } from '../../errors.ts';
import type { Call, Expression } from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import { acceptOrderBy, columnReference, intervalUnit, jsonFallbacks, windowSpecification } from './clauses.ts';
import { Precedence } from './precedence.ts';
import { castType } from './types.ts';

export function call(name: string, ...args: Expression[]): Call {
  return { kind: 'call', name, args };
}

const keyword = (word: string): Expression => ({ kind: 'keyword', word });

const TAKE_DISTINCT = new Set(['count', 'sum', 'avg', 'min', 'max', 'group_concat', 'json_arrayagg']);

/** Each reads what is between the brackets. */
const SPECIAL_FORMS = new Map<string, (parser: Parser, name: string) => Expression>([
  ['cast', cast],
  ['convert', convert],
  ['char', char],
  ['trim', trim],
  ['position', position],
  ['extract', extract],
  ['substring', substring],
  ['substr', substring],
  ['mid', substring],
  ['timestampadd', unitFirst],
  ['timestampdiff', unitFirst],
  ['get_format', getFormat],
  ['json_value', jsonValue],
  ['values', (parser) => ({ kind: 'insertedValue', column: columnReference(parser) })],
  ['default', (parser) => ({ kind: 'default', column: columnReference(parser) })],
  ['row', (parser) => ({ kind: 'row', items: parser.expressionList() })],
]);

/** From the opening bracket on. `name` is in lower case. */
export function functionCall(parser: Parser, name: string): Expression {
  parser.expect('(');
  const special = SPECIAL_FORMS.get(name);
  const result = special ? special(parser, name) : plainCall(parser, name);
  parser.expect(')');
  if (special || result.kind !== 'call') return result;
  if (parser.acceptAll('ignore', 'nulls')) throw unsupported('IGNORE NULLS');
  if (name === 'nth_value' && parser.acceptAll('from', 'last', 'over')) throw unsupported('FROM LAST');
  if (name === 'nth_value') parser.acceptAll('from', 'first');
  if (parser.at('respect')) parser.acceptAll('respect', 'nulls');
  return parser.accept('over') ? { ...result, over: windowSpecification(parser) } : result;
}

function plainCall(parser: Parser, name: string): Call {
  const distinct = TAKE_DISTINCT.has(name) && parser.accept('distinct');
  if (!distinct) parser.accept('all');
  if (name === 'count' && !distinct && parser.accept('*')) return call(name);
  const args = parser.at(')') && !TAKE_DISTINCT.has(name) ? [] : parser.expressionList();
  if (name !== 'group_concat') return distinct ? { kind: 'call', name, args, distinct } : { kind: 'call', name, args };
  const orderBy = acceptOrderBy(parser);
  const separator = parser.accept('separator') ? parser.string() : undefined;
  return { kind: 'call', name, args, distinct, orderBy, separator };
}

/** MySQL takes no other zone here. */
function inUtc(parser: Parser, time: Expression): Expression {
  parser.accept('interval');
  const zone = parser.string();
  if (zone !== '+00:00' && zone.toUpperCase() !== 'UTC')
    throw new SqlError(1298, `Unknown or incorrect time zone: '${zone}'`);
  const from: Expression = { kind: 'systemVariable', name: 'time_zone', scope: 'session' };
  return { kind: 'call', name: 'convert_tz', args: [time, from, { kind: 'string', value: '+00:00' }] };
}

function cast(parser: Parser): Expression {
  const given = parser.expression();
  const operand = parser.acceptAll('at', 'time', 'zone') ? inUtc(parser, given) : given;
  parser.expect('as');
  return { kind: 'cast', operand, type: castType(parser) };
}

function usingCharset(parser: Parser, operand: Expression): Expression {
  return { kind: 'convert', operand, charset: parser.label('a character set') };
}

function convert(parser: Parser): Expression {
  const operand = parser.expression();
  if (parser.expectAny(',', 'using') === 'using') return usingCharset(parser, operand);
  return { kind: 'cast', operand, type: castType(parser) };
}

function char(parser: Parser): Expression {
  const bytes: Call = { kind: 'call', name: 'char', args: parser.expressionList() };
  return parser.accept('using') ? usingCharset(parser, bytes) : bytes;
}

function trim(parser: Parser): Expression {
  const side = parser.acceptAny('leading', 'trailing', 'both');
  const first: Expression = side && parser.at('from') ? { kind: 'string', value: ' ' } : parser.expression();
  if (!side && !parser.at('from')) return call('trim', first);
  parser.expect('from');
  return call('trim', parser.expression(), first, keyword(side ?? 'both'));
}

function position(parser: Parser): Expression {
  const needle = parser.expression(Precedence.bitOr);
  parser.expect('in');
  return call('locate', needle, parser.expression());
}

function extract(parser: Parser): Expression {
  const unit = intervalUnit(parser);
  parser.expect('from');
  return call('extract', keyword(unit), parser.expression());
}

function substring(parser: Parser, name: string): Expression {
  const args = parser.expressionList();
  if (args.length === 1 && parser.accept('from')) {
    args.push(parser.expression());
    if (parser.accept('for')) args.push(parser.expression());
  }
  return { kind: 'call', name, args };
}

function unitFirst(parser: Parser, name: string): Expression {
  const unit = intervalUnit(parser);
  parser.expect(',');
  return { kind: 'call', name, args: [keyword(unit), ...parser.expressionList()] };
}

function getFormat(parser: Parser): Expression {
  const type = parser.expectAny('date', 'time', 'datetime', 'timestamp');
  parser.expect(',');
  return call('get_format', keyword(type), parser.expression());
}

function jsonValue(parser: Parser): Expression {
  const document = parser.expression();
  parser.expect(',');
  const path = parser.expression();
  const returning = parser.accept('returning') ? castType(parser) : undefined;
  return { kind: 'jsonValue', document, path, returning, ...jsonFallbacks(parser) };
}
