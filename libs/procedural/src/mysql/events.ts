import { type AccountName, type ObjectName, SqlError, type StatementContext } from '@rowhouse/sql';
import {
  checkName,
  editorOf,
  nextDue,
  printEvent,
  readEvent,
  resolveSchedule,
  type StoredEvent,
  sameName,
} from '@rowhouse/sql/extension';
import type { EventChange } from './definitions.ts';
import { refuse, store, unknownEvent } from './storing.ts';

/** An event runs with its definer's rights, so only an administrator may name another account. */
function definerOf({ definer }: EventChange, context: StatementContext): AccountName {
  const { currentUser } = context;
  const at = currentUser.lastIndexOf('@');
  if (typeof definer !== 'object') return { user: currentUser.slice(0, at), host: currentUser.slice(at + 1) };
  if (`${definer.user}@${definer.host}` !== currentUser) context.catalog.require('SUPER');
  return definer;
}

function existingEvent(name: ObjectName, context: StatementContext): StoredEvent & { readonly sqlMode: string } {
  const object = context.catalog.findObject('event', name);
  if (!object) throw unknownEvent(name.name);
  const event = readEvent(object, context);
  if (!event)
    throw new SqlError(1548, `The stored text of event ${name.name} cannot be read. Drop it and create it again`);
  return { ...event, sqlMode: object.sqlMode };
}

/** CREATE EVENT and ALTER EVENT. */
export function changeEvent(change: EventChange, context: StatementContext): void {
  const { catalog } = context;
  const { clauses } = change;
  const name = clauses.rename ?? change.name;
  const [from, to] = [change.name, name].map(({ database }) => catalog.database(database));
  for (const database of [from, to]) catalog.require('EVENT', database.name);
  checkName('event', name.name);
  const old = change.verb === 'alter' ? existingEvent(change.name, context) : undefined;
  if (clauses.rename && sameName(from.name, to.name) && sameName(name.name, change.name.name))
    throw new SqlError(1551, 'Same old and new event name');
  if ((!old || clauses.rename) && catalog.findObject('event', name)) {
    refuse(new SqlError(1537, `Event '${name.name}' already exists`), change.ifNotExists, context);
    return;
  }
  const schedule = clauses.schedule ? resolveSchedule(clauses.schedule, false, context) : (old as StoredEvent).schedule;
  const preserve = clauses.preserve ?? old?.preserve ?? false;
  let status = clauses.status ?? old?.status ?? 'ENABLE';
  if (clauses.schedule && nextDue(schedule, Math.floor(context.statementTime / 1e6) - 1) === undefined) {
    const past = 'Event execution time is in the past';
    if (!preserve) {
      const outcome = old ? 'not changed. Specify a time in the future' : 'dropped immediately after creation';
      const message = `${past} and ON COMPLETION NOT PRESERVE is set. The event was ${outcome}`;
      refuse(new SqlError(old ? 1589 : 1588, message), !old, context);
      return;
    }
    if (status === 'ENABLE') context.warn(1544, `${past}. Event has been disabled`, 'Note');
    status = 'DISABLE';
  }
  const definition = printEvent({
    name: name.name,
    definer: definerOf(change, context),
    schedule,
    preserve,
    status,
    comment: clauses.comment ?? old?.comment ?? '',
    body: change.body ?? (old as StoredEvent).body,
  });
  if (old) editorOf(from).dropObject('event', old.name);
  store(to, 'event', name.name, definition, context, change.body === undefined ? old?.sqlMode : undefined);
}
