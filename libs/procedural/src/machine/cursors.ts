import { PAUSE, SqlError } from '@rowhouse/sql';
import { compileAssigner, compileSubordinateQuery } from '@rowhouse/sql/extension';
import type { Row } from '@rowhouse/values';
import type { Frame, OpenCursor } from './frame.ts';
import type { Cursor, Instruction } from './program.ts';
import { asStatement, type Step } from './stepping.ts';

export function openedCursor(cursor: Cursor, frame: Frame): OpenCursor {
  const open = frame.cursors.get(cursor);
  if (!open) throw new SqlError(1326, 'Cursor is not open');
  return open;
}

/** Reads all rows at once, as MySQL does, so that the loop may write to the same tables. */
export function openStep(cursor: Cursor, frame: Frame): Step {
  const { context } = frame;
  return asStatement(
    cursor.locks ? 'lockingRead' : 'read',
    () => {
      const query = compileSubordinateQuery(cursor.query, context);
      const types = query.columns.map((column) => column.type);
      return {
        *run() {
          if (frame.cursors.has(cursor)) throw new SqlError(1325, 'Cursor is already open');
          const rows: Row[] = [];
          for (const batch of query.run()) {
            for (const row of batch) rows.push(row);
            yield PAUSE;
          }
          frame.cursors.set(cursor, { types, rows, position: 0 });
        },
      };
    },
    context,
  );
}

export function compileFetch({ cursor, targets }: Extract<Instruction, { kind: 'fetch' }>, frame: Frame): () => void {
  const assigners = targets.map((target) => compileAssigner(target, frame.context));
  return () => {
    const open = openedCursor(cursor, frame);
    if (open.types.length !== targets.length) throw new SqlError(1328, 'Incorrect number of FETCH variables');
    const row = open.rows[open.position];
    if (!row) throw new SqlError(1329, 'No data - zero rows fetched, selected, or processed');
    open.position++;
    for (let at = 0; at < row.length; at++) assigners[at]({ value: row[at], type: open.types[at] });
  };
}
