import type { RoutineHead, RoutineParameter, TriggerHead } from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import { dataType } from './types.ts';

/** What follows the word TRIGGER. */
export function triggerHead(parser: Parser): TriggerHead {
  const ifNotExists = parser.ifNotExists();
  const name = parser.objectName('a trigger name');
  const timing = parser.expectAny('before', 'after');
  const event = parser.expectAny('insert', 'update', 'delete');
  parser.expect('on');
  const { start } = parser.token;
  const table = parser.objectName();
  const tableSpan = [start, parser.previousEnd] as const;
  parser.expectAll('for', 'each', 'row');
  const orderStart = parser.token.start;
  const place = parser.acceptAny('follows', 'precedes');
  const order = place && { place, other: parser.nameOrString('a trigger name'), start: orderStart };
  return { name, ifNotExists, timing, event, table, tableSpan, order, bodyStart: parser.token.start };
}

/** What follows the word PROCEDURE or FUNCTION. */
export function routineHead(parser: Parser, type: RoutineHead['type']): RoutineHead {
  const ifNotExists = parser.ifNotExists();
  const name = parser.objectName(`a ${type} name`);
  parser.refuse('returns', 'loadable functions');
  const parameter = (): RoutineParameter => ({
    mode: (type === 'procedure' && parser.acceptAny('in', 'out', 'inout')) || 'in',
    name: parser.name('a parameter name'),
    type: dataType(parser),
  });
  const parameters = parser.bracketed(() => (parser.at(')') ? [] : parser.list(parameter)));
  if (type === 'function') parser.expect('returns');
  const returns = type === 'function' ? dataType(parser) : undefined;
  return { type, name, ifNotExists, parameters, returns, ...characteristics(parser), bodyStart: parser.token.start };
}

const DATA_ACCESS = ['CONTAINS SQL', 'NO SQL', 'READS SQL DATA', 'MODIFIES SQL DATA'] as const;

export function characteristics(parser: Parser): Pick<RoutineHead, 'comment' | 'deterministic' | 'dataAccess'> {
  let comment = '';
  let deterministic = false;
  let dataAccess: RoutineHead['dataAccess'] = 'CONTAINS SQL';
  for (;;) {
    const access = DATA_ACCESS.find((phrase) => parser.acceptAll(...phrase.toLowerCase().split(' ')));
    if (access) dataAccess = access;
    else if (parser.peek().type === 'string' && parser.accept('comment')) comment = parser.string();
    else if (parser.accept('deterministic')) deterministic = true;
    else if (parser.acceptAll('not', 'deterministic')) deterministic = false;
    else if (parser.acceptAll('sql', 'security')) parser.expectAny('definer', 'invoker');
    else if (!parser.acceptAll('language', 'sql')) return { comment, deterministic, dataAccess };
  }
}
