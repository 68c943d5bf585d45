import type { TriggerHead } from '../parser/index.ts';
import { parseTriggerHead } from '../parser/parse.ts';
import { quoteName } from '../parser/print.ts';
import type { Database, StoredObject } from '../source/index.ts';
import { editorOf } from './editing.ts';
import { sameName } from './names.ts';

export interface StoredTrigger {
  readonly trigger: StoredObject;
  readonly head: TriggerHead;
}

const ordered = new WeakMap<readonly StoredObject[], readonly StoredTrigger[]>();

/** A database's triggers in the order that they fire: oldest first, but for FOLLOWS and PRECEDES. */
export function orderedTriggers(database: Database): readonly StoredTrigger[] {
  const stored = database.objects?.('trigger') ?? [];
  const known = stored.length === 0 ? [] : ordered.get(stored);
  if (known) return known;
  let waiting = stored
    .toSorted((a, b) => a.createdAt - b.createdAt)
    .map((trigger) => ({ trigger, head: parseTriggerHead(trigger.definition, trigger) }));
  const placed: StoredTrigger[] = [];
  const anchorIn = (list: readonly StoredTrigger[], { head }: StoredTrigger): number =>
    list.findIndex(({ trigger }) => head.order !== undefined && sameName(trigger.name, head.order.other));
  while (waiting.length > 0) {
    // Dolt's times are whole seconds, so a trigger may sort before the one that it names.
    const next = waiting.find((item) => anchorIn(waiting, item) < 0) ?? waiting[0];
    const anchor = anchorIn(placed, next);
    placed.splice(anchor < 0 ? placed.length : anchor + Number(next.head.order?.place === 'follows'), 0, next);
    waiting = waiting.filter((item) => item !== next);
  }
  ordered.set(stored, placed);
  return placed;
}

/** A trigger follows its table to a new name, or given none, is dropped with it. */
export function moveTriggers(database: Database, table: string, newName: string | undefined): void {
  for (const { trigger, head } of orderedTriggers(database)) {
    if (!sameName(head.table.name, table)) continue;
    const { definition } = trigger;
    const [start, end] = head.tableSpan;
    if (newName === undefined) editorOf(database).dropObject('trigger', trigger.name);
    else
      editorOf(database).putObject({
        ...trigger,
        definition: definition.slice(0, start) + quoteName(newName) + definition.slice(end),
      });
  }
}
