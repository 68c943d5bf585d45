import { unsupported } from '../../errors.ts';
import type { CaseBranch, Expression } from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import { call, functionCall } from './calls.ts';
import { acceptIntervalUnit, atQuery, atQueryTail, columnReference, intervalUnit, systemVariable } from './clauses.ts';
import { acceptLiteral } from './literals.ts';
import { Precedence } from './precedence.ts';

const BRACKETS_OPTIONAL = new Set([
  'current_date',
  'current_time',
  'current_timestamp',
  'current_user',
  'localtime',
  'localtimestamp',
  'utc_date',
  'utc_time',
  'utc_timestamp',
]);

const RESERVED_FUNCTIONS = new Set([
  'char',
  'convert',
  'database',
  'default',
  'if',
  'insert',
  'left',
  'mod',
  'repeat',
  'replace',
  'right',
  'schema',
  'values',
]);

/** A value with its prefix operators. */
export function operand(parser: Parser): Expression {
  const literal = acceptLiteral(parser);
  if (literal) return literal;
  switch (parser.token.type) {
    case 'symbol':
      return symbolOperand(parser);
    case 'word':
      return wordOperand(parser);
    case 'quotedName':
      return namedOperand(parser);
    case 'userVariable': {
      const name = parser.advance().value;
      return parser.accept(':=')
        ? { kind: 'assign', name, value: parser.expression() }
        : { kind: 'userVariable', name };
    }
    default:
      throw parser.expected('an expression');
  }
}

function symbolOperand(parser: Parser): Expression {
  const symbol = parser.acceptAny('(', '?', '-', '+', '~', '!', '@@', '{');
  switch (symbol) {
    case '(': {
      const inner = bracketContents(parser);
      return Array.isArray(inner) ? (inner.length === 1 ? inner[0] : { kind: 'row', items: inner }) : inner;
    }
    case '?':
      return { kind: 'parameter', index: parser.parameterCount++ };
    case '-':
    case '~':
      return { kind: 'unary', operator: symbol, operand: parser.expression(Precedence.unary) };
    case '+':
      return parser.expression(Precedence.unary);
    case '!':
      return { kind: 'not', operand: parser.expression(Precedence.unary) };
    case '@@':
      return systemVariable(parser);
    case '{':
      return odbcEscape(parser);
    default:
      throw parser.expected('an expression');
  }
}

/** What follows an opening bracket, through the closing one: a query or a list. */
export function bracketContents(parser: Parser): Extract<Expression, { kind: 'subquery' }> | Expression[] {
  const items: Expression[] = atQuery(parser) ? [{ kind: 'subquery', query: parser.query() }] : parser.expressionList();
  const only = items.length === 1 && items[0].kind === 'subquery' ? items[0].query : undefined;
  const query = only && atQueryTail(parser) ? parser.query(only) : only;
  parser.expect(')');
  return query ? { kind: 'subquery', query } : items;
}

function odbcEscape(parser: Parser): Expression {
  const tag = parser.name();
  const inner = parser.expression();
  parser.expect('}');
  const type = (['date', 'time', 'timestamp'] as const)[['d', 't', 'ts'].indexOf(tag.toLowerCase())];
  return type && inner.kind === 'string' ? { kind: 'temporal', type, text: inner.value } : inner;
}

function wordOperand(parser: Parser): Expression {
  if (parser.atName()) return namedOperand(parser);
  const { key } = parser.token;
  if (BRACKETS_OPTIONAL.has(key) || (RESERVED_FUNCTIONS.has(key) && parser.peek().key === '(')) {
    parser.advance();
    return parser.at('(') ? functionCall(parser, key) : call(key);
  }
  switch (parser.acceptAny('not', 'case', 'exists', 'interval', 'binary', 'match')) {
    case 'not':
      return {
        kind: 'not',
        operand: parser.expression(parser.mode.highNotPrecedence ? Precedence.unary : Precedence.not),
      };
    case 'case':
      return caseExpression(parser);
    case 'exists':
      return { kind: 'exists', query: parser.bracketed(() => parser.query()) };
    case 'interval':
      return interval(parser);
    case 'binary':
      return { kind: 'cast', operand: parser.expression(Precedence.unary), type: { name: 'binary' } };
    case 'match':
      throw unsupported('full-text search with MATCH');
    default:
      throw parser.expected('an expression');
  }
}

function namedOperand(parser: Parser): Expression {
  const column = columnReference(parser);
  if (parser.at('(') && column.database === undefined) {
    const name = column.name.toLowerCase();
    if (column.table === undefined) return functionCall(parser, name);
    return { kind: 'call', database: column.table, name, args: parser.arguments() };
  }
  if (!parser.at('->') && !parser.at('->>')) return column;
  const unquote = parser.advance().key === '->>';
  const extracted = call('json_extract', column, { kind: 'string', value: parser.string() });
  return unquote ? call('json_unquote', extracted) : extracted;
}

function caseExpression(parser: Parser): Expression {
  const subject = parser.at('when') ? undefined : parser.expression();
  const branches: CaseBranch[] = [];
  parser.expect('when');
  do {
    const condition = parser.expression();
    parser.expect('then');
    branches.push({ condition, result: parser.expression() });
  } while (parser.accept('when'));
  const otherwise = parser.accept('else') ? parser.expression() : undefined;
  parser.expect('end');
  return { kind: 'case', operand: subject, branches, otherwise };
}

/** `INTERVAL (1) DAY` and the function `INTERVAL(1, 2)` start alike. */
function interval(parser: Parser): Expression {
  if (!parser.at('(')) return { kind: 'interval', amount: parser.expression(), unit: intervalUnit(parser) };
  const first = parser.expression(Precedence.collate);
  if (first.kind === 'row') return { kind: 'call', name: 'interval', args: first.items };
  const unit = acceptIntervalUnit(parser);
  if (unit) return { kind: 'interval', amount: first, unit };
  return { kind: 'interval', amount: parser.grammar.expression(parser, 0, first), unit: intervalUnit(parser) };
}
