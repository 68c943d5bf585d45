import type { Expression } from '@rowhouse/sql';
import { type Comparison, comparison, inList, like, quantified } from '../binding/comparisons.ts';
import { builtIn, custom, heldValue, isLiteral, literal, NULL, sessionAt, variableNode } from '../binding/nodes.ts';
import { column } from '../binding/queries.ts';
import { notSupported, TsqlError } from '../errors.ts';
import { INTEGER } from '../types/data-type.ts';
import { builtInCall, functionCall } from './calls.ts';
import { literalOf } from './literals.ts';
import type { Reader } from './reader.ts';
import { collation } from './types.ts';
import { XML_METHODS, xmlMethod } from './xml-paths.ts';

const COMPARISONS: Readonly<Record<string, Comparison>> = {
  '=': '=',
  '<>': '<>',
  '!=': '<>',
  '<': '<',
  '<=': '<=',
  '>': '>',
  '>=': '>=',
  '!<': '>=',
  '!>': '<=',
};
const WITHOUT_BRACKETS = ['current_timestamp', 'current_user', 'session_user', 'system_user', 'user'];
const RESERVED_FUNCTIONS = ['coalesce', 'convert', 'left', 'right', 'nullif'];

/** T-SQL keeps conditions and values apart, but a bracket may open either. */
const conditions = new WeakSet<Expression>();

function asCondition(node: Expression, negated = false): Expression {
  const result: Expression = negated ? { kind: 'not', operand: node } : node;
  conditions.add(result);
  return result;
}

function needValue(node: Expression, reader: Reader): Expression {
  if (conditions.has(node)) throw reader.syntaxError();
  return node;
}

function needCondition(node: Expression, reader: Reader): Expression {
  if (conditions.has(node)) return node;
  throw new TsqlError(
    4145,
    `An expression of non-boolean type specified in a context where a condition is expected, near '${reader.token.text || reader.peek(-1).text}'.`,
  );
}

function caseExpression(reader: Reader): Expression {
  const subject = reader.at('when') ? undefined : value(reader);
  const parts: Expression[] = [];
  do {
    reader.expect('when');
    parts.push(subject ? comparison('=', subject, value(reader)) : condition(reader));
    reader.expect('then');
    parts.push(value(reader));
  } while (reader.at('when'));
  parts.push(reader.accept('else') ? value(reader) : NULL);
  reader.expect('end');
  return builtIn('case', ...parts);
}

function named(reader: Reader): Expression {
  const parts = reader.dottedName();
  const reference = (names: readonly string[]): Expression => column(names[names.length - 1], names.at(-2));
  if (!reader.at('(') || reader.at('( select')) return reference(parts);
  const last = parts[parts.length - 1];
  return parts.length > 1 && XML_METHODS.includes(last)
    ? xmlMethod(reader, reference(parts.slice(0, -1)), last)
    : functionCall(reader, parts);
}

function systemVariable(reader: Reader): Expression {
  const name = reader.next().text.slice(2).toLowerCase();
  const scope = (name === 'session' || name === 'global') && reader.accept('.') ? name : undefined;
  // The engine's own settings, such as @@dialect and @@dolt_transaction_commit, can be read too.
  if (scope || (!reader.context.functions.has(`tsql$@@${name}`) && reader.context.variables.definition(name)))
    return { kind: 'systemVariable', name: scope ? reader.take('word').toLowerCase() : name, scope };
  return builtInCall(reader, `@@${name}`, []);
}

function primary(reader: Reader): Expression {
  const { token } = reader;
  const given = literalOf(token);
  if (given) return reader.next() && given;
  if (token.kind === 'variable')
    return token.text.startsWith('@@') ? systemVariable(reader) : variableNode(reader.variable());
  if (reader.at('?') && reader.marks.length > 0)
    return reader.next() && variableNode(reader.marks.shift() as Reader['marks'][0]);
  if (reader.accept('null')) return NULL;
  if (reader.accept('case')) return reader.nested(() => caseExpression(reader));
  if (reader.at('next value for')) throw notSupported('NEXT VALUE FOR');
  if (reader.atQuery()) return { kind: 'subquery', query: reader.bracketed(() => reader.grammar.query(reader)) };
  if (reader.at('(')) return reader.bracketed(() => either(reader));
  if (WITHOUT_BRACKETS.includes(token.key)) return builtInCall(reader, reader.next().key, []);
  if (RESERVED_FUNCTIONS.includes(token.key) && reader.peek().key === '(')
    return functionCall(reader, [reader.next().key]);
  return named(reader);
}

function operand(reader: Reader): Expression {
  const sign = reader.acceptOne('-', '+', '~');
  if (sign) {
    const inner = needValue(
      reader.nested(() => operand(reader)),
      reader,
    );
    if (sign === '-' && isLiteral(inner) && inner.type === INTEGER)
      return literal(0 - (inner.value as number), INTEGER);
    return sign === '+' ? inner : builtIn(sign === '-' ? 'unary -' : '~', inner);
  }
  let node = primary(reader);
  for (;;) {
    if (reader.at('.') && XML_METHODS.includes(reader.peek().text))
      node = xmlMethod(reader, node, reader.expect('.') && reader.take('word'));
    else if (reader.accept('collate')) node = { kind: 'collate', operand: node, collation: collation(reader) };
    else if (reader.accept('at time zone')) node = builtIn('at time zone', node, primary(reader));
    else return node;
  }
}

const LONGEST_CHAIN = 1000;

function chain(reader: Reader, operators: readonly string[], next: (reader: Reader) => Expression): Expression {
  let left = next(reader);
  for (let length = 0; operators.includes(reader.token.key); length++) {
    if (length > LONGEST_CHAIN)
      throw new TsqlError(8631, `An expression may chain ${LONGEST_CHAIN} operators at most. Compute it in parts.`, {
        reach: 'scope',
      });
    needValue(left, reader);
    left = builtIn(reader.next().key, left, needValue(next(reader), reader));
  }
  return left;
}

const product = (reader: Reader): Expression => chain(reader, ['*', '/', '%'], operand);
const sum = (reader: Reader): Expression => chain(reader, ['+', '-', '&', '|', '^'], product);

export const value = (reader: Reader): Expression => needValue(sum(reader), reader);

function updatedColumn(reader: Reader): Expression {
  const name = reader.bracketed(() => reader.name()).toLowerCase();
  return custom('update', [], (_, scope) => {
    const { current } = sessionAt(scope);
    return heldValue(`update(${name})`, INTEGER, () => Number(current.assignedColumns.includes(name)));
  });
}

function isTest(reader: Reader, left: Expression): Expression {
  const negated = reader.accept('not');
  if (reader.expect('null', 'distinct from') === 'null')
    return asCondition({ kind: 'is', operand: left, test: 'null', negated });
  return asCondition(comparison('<=>', left, value(reader)), !negated);
}

function predicate(reader: Reader): Expression {
  const subquery = () => reader.bracketed(() => reader.grammar.query(reader));
  if (reader.accept('not'))
    return asCondition(
      needCondition(
        reader.nested(() => predicate(reader)),
        reader,
      ),
      true,
    );
  if (reader.accept('exists')) return asCondition({ kind: 'exists', query: subquery() });
  if (reader.routine?.kind === 'trigger' && reader.accept('update')) return asCondition(updatedColumn(reader));
  if (reader.at('contains') || reader.at('freetext (')) throw notSupported('Full-text search');
  const left = sum(reader);
  if (conditions.has(left)) return left;
  if (Object.hasOwn(COMPARISONS, reader.token.key)) {
    const operator = COMPARISONS[reader.next().key];
    const quantifier = reader.acceptOne('all', 'any', 'some');
    return asCondition(
      quantifier
        ? quantified(operator, quantifier === 'all', left, subquery())
        : comparison(operator, left, value(reader)),
    );
  }
  if (reader.accept('is')) return isTest(reader, left);
  const negated = reader.accept('not');
  if (reader.accept('like'))
    return asCondition(like(left, value(reader), reader.accept('escape') ? value(reader) : undefined), negated);
  if (reader.accept('in'))
    return asCondition(
      reader.atQuery()
        ? quantified('=', false, left, subquery())
        : inList(
            left,
            reader.bracketedList(() => value(reader)),
          ),
      negated,
    );
  if (reader.accept('between')) {
    const low = comparison('>=', left, value(reader));
    reader.expect('and');
    return asCondition(
      { kind: 'logical', operator: 'and', operands: [low, comparison('<=', left, value(reader))] },
      negated,
    );
  }
  if (negated) throw reader.syntaxError();
  return left;
}

function connected(reader: Reader, operator: 'and' | 'or', next: (reader: Reader) => Expression): Expression {
  const first = next(reader);
  if (!reader.at(operator)) return first;
  const operands = [needCondition(first, reader)];
  while (reader.accept(operator)) operands.push(needCondition(next(reader), reader));
  return asCondition({ kind: 'logical', operator, operands });
}

const either = (reader: Reader): Expression => connected(reader, 'or', () => connected(reader, 'and', predicate));

export const condition = (reader: Reader): Expression => needCondition(either(reader), reader);

/** After a variable or a column: `= value`, or `+= value` and its like. */
export function assignedValue(reader: Reader, target: Expression): Expression {
  const operator = reader.expect('=', '+=', '-=', '*=', '/=', '%=', '&=', '|=', '^=');
  return operator === '=' ? value(reader) : builtIn(operator[0], target, value(reader));
}

export const atAssignment = (reader: Reader, ahead = 1): boolean => /^[-+*/%&|^]?=$/.test(reader.peek(ahead).key);
