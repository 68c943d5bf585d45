import type { FoundTable, RowEvent, RowTriggers, StatementContext } from '@rowhouse/sql';
import { orderedTriggers, sameName } from '@rowhouse/sql/extension';
import { embedded } from '../machine/invocation.ts';
import { Machine } from '../machine/machine.ts';
import { parseStored } from './definitions.ts';

export function rowTriggers({ database, table }: FoundTable, event: RowEvent, context: StatementContext): RowTriggers {
  const tables = context.catalog.tablesNamed;
  const options = { collation: database.collation(), table: table.schema };
  const firing = (timing: 'before' | 'after'): RowTriggers['before'] => {
    const triggers = orderedTriggers(database)
      .filter(({ head }) => head.event === event && head.timing === timing && sameName(head.table.name, table.name))
      .map(({ trigger }) => ({
        machine: new Machine(parseStored(trigger).program, `trigger ${trigger.name}`, options, context),
        home: { database: database.name, sqlMode: trigger.sqlMode },
      }));
    if (triggers.length === 0) return undefined;
    return function* fire(before, after) {
      for (const { machine, home } of triggers) {
        machine.frame.rows = { old: before, new: after };
        yield* embedded(machine, home, tables);
      }
    };
  };
  return { before: firing('before'), after: firing('after') };
}
