import type { Pausing, RowTriggers, Work } from '@rowhouse/sql';
import { isSameRow, type TableEditor } from '@rowhouse/sql/binding';
import type { Environment } from '../binding/environment.ts';
import { fail } from '../errors.ts';

/**
 * Runs a write with what PostgreSQL does about foreign keys: those with no action are checked at its end, and the rows that
 * a cascade changes fire their own table's triggers.
 */
export function* underForeignKeys<Result>(
  editor: TableEditor,
  write: Work<Result>,
  { runtime, context }: Environment,
): Work<Result> {
  const checks: (() => void)[] = [];
  const fired = new Map<string, RowTriggers>();
  editor.deferredChecks = checks;
  editor.aroundCascade = function* withTriggers(child, before, after, change): Pausing {
    const event = after ? 'update' : 'delete';
    const key = `${event} ${child.target.table.name}`;
    let triggers = fired.get(key);
    if (!triggers) {
      triggers = runtime.triggers(child.target, event, context);
      fired.set(key, triggers);
      if (triggers.start) yield* triggers.start();
    }
    if (triggers.before) {
      const now = (yield* triggers.before(before, after)) === 'skip' ? undefined : child.current(before);
      if (!now || !isSameRow(now, before))
        fail(
          '27000',
          `a trigger on "${child.target.table.name}" skipped or changed a row that a foreign key must change`,
        );
      if (after) child.rules.complete(after, false);
    }
    yield* change;
    if (triggers.after) yield* triggers.after(before, after);
  };
  const result = yield* write;
  for (const check of checks) check();
  for (const { finish } of fired.values()) if (finish) yield* finish();
  return result;
}
