import { unsupported } from '../../errors.ts';
import type { Expression, IntervalUnit, ObjectName } from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import { intervalUnit } from './clauses.ts';

export type WrittenSchedule =
  | { readonly at: Expression }
  | {
      readonly every: Expression;
      readonly unit: IntervalUnit;
      readonly starts?: Expression;
      readonly ends?: Expression;
    };

export type EventStatus = 'ENABLE' | 'DISABLE' | 'DISABLE ON SLAVE';

/** What CREATE EVENT and ALTER EVENT say between the name and DO. */
export interface EventClauses {
  readonly schedule?: WrittenSchedule;
  readonly preserve?: boolean;
  readonly rename?: ObjectName;
  readonly status?: EventStatus;
  readonly comment?: string;
}

function schedule(parser: Parser): WrittenSchedule {
  if (parser.expectAny('at', 'every') === 'at') return { at: parser.expression() };
  const every = parser.expression();
  const unit = intervalUnit(parser);
  if (unit.endsWith('microsecond')) throw unsupported('events every MICROSECOND');
  const starts = parser.accept('starts') ? parser.expression() : undefined;
  return { every, unit, starts, ends: parser.accept('ends') ? parser.expression() : undefined };
}

function preserves(parser: Parser): boolean {
  const negated = parser.accept('not');
  parser.expect('preserve');
  return !negated;
}

function acceptStatus(parser: Parser): EventStatus | undefined {
  if (parser.accept('enable')) return 'ENABLE';
  if (!parser.accept('disable')) return undefined;
  if (!parser.accept('on')) return 'DISABLE';
  parser.expectAny('slave', 'replica');
  return 'DISABLE ON SLAVE';
}

export function eventClauses(parser: Parser): EventClauses {
  return {
    ...(parser.acceptAll('on', 'schedule') && { schedule: schedule(parser) }),
    ...(parser.acceptAll('on', 'completion') && { preserve: preserves(parser) }),
    ...(parser.acceptAll('rename', 'to') && { rename: parser.objectName('an event name') }),
    status: acceptStatus(parser),
    ...(parser.accept('comment') && { comment: parser.string() }),
  };
}
