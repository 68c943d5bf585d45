import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { acceptDefiner } from '../parser/grammar/ddl.ts';
import { type EventStatus, eventClauses } from '../parser/grammar/event-clauses.ts';
import { type AccountName, quoteName, quoteString } from '../parser/index.ts';
import { parserOf } from '../parser/parse.ts';
import type { StoredObject } from '../source/index.ts';
import { printSchedule, resolveSchedule, type Schedule } from './schedule.ts';

export interface StoredEvent {
  readonly name: string;
  /** Whose rights it runs with. */
  readonly definer: AccountName;
  readonly schedule: Schedule;
  /** Whether it is disabled, rather than dropped, after its last run. */
  readonly preserve: boolean;
  readonly status: EventStatus;
  readonly comment: string;
  readonly body: string;
}

/** With every clause settled, in the form that Dolt stores. */
export function printEvent({ name, definer, schedule, preserve, status, comment, body }: StoredEvent): string {
  return [
    `CREATE DEFINER = ${quoteName(definer.user)}@${quoteName(definer.host)} EVENT ${quoteName(name)}`,
    `ON SCHEDULE ${printSchedule(schedule)} ON COMPLETION ${preserve ? '' : 'NOT '}PRESERVE ${status}`,
    ...(comment === '' ? [] : [`COMMENT ${quoteString(comment)}`]),
    `DO ${body}`,
  ].join(' ');
}

function parseEvent(object: StoredObject, context: StatementContext): StoredEvent | undefined {
  const parser = parserOf(object.definition, object);
  parser.expect('create');
  const definer = acceptDefiner(parser);
  parser.expect('event');
  parser.objectName();
  const { schedule: written, preserve = false, status = 'ENABLE', comment = '' } = eventClauses(parser);
  parser.expect('do');
  // A stored text may come from anyone who can push, so reading it must compute nothing.
  const times = Object.values(written ?? {}).filter((part) => typeof part === 'object');
  if (!written || typeof definer !== 'object' || times.some(({ kind }) => kind !== 'string' && kind !== 'number'))
    return undefined;
  const schedule = resolveSchedule(written, true, context);
  return {
    name: object.name,
    definer,
    schedule,
    preserve,
    status,
    comment,
    body: object.definition.slice(parser.token.start),
  };
}

const known = new WeakMap<StoredObject, StoredEvent | undefined>();

/** Absent if the text is not a settled CREATE EVENT, as when Dolt stored a comment that holds a quote. */
export function readEvent(object: StoredObject, context: StatementContext): StoredEvent | undefined {
  if (known.has(object)) return known.get(object);
  try {
    known.set(object, parseEvent(object, context));
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    known.set(object, undefined);
  }
  return known.get(object);
}
