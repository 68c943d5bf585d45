import { Pencil, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { call } from '@/api/client';
import type { Column, Row } from '@/api/generated/schema';
import { settle } from '@/api/hooks';
import { useEditableBranch } from '@/data/use-editable-branch';
import { useDatabase, usePageRef } from '@/database/database-context';
import type { Cell } from '@/grid/value';
import { DialogButton } from '@/ui/dialog';
import { Choice } from '@/ui/fields';
import type { FormValues } from '@/ui/form';
import { type Assignment, deleteRow, updateRow } from './row-statements';
import { useStartWorkspace } from './use-start-workspace';

/** The workspace that the page is reading, if it is. */
export function usePageWorkspace(): string | undefined {
  return /^workspaces\/([0-9a-f-]{36})$/.exec(usePageRef())?.[1];
}

/** How to apply an edit: to the page's workspace, or to a new one on its branch. Absent where editing is impossible. */
function useApply(): ((q: string) => Promise<unknown>) | undefined {
  const { at, canWrite } = useDatabase();
  const [workspace, branch, start] = [usePageWorkspace(), useEditableBranch(), useStartWorkspace()];
  if (workspace && canWrite) return (q) => settle(call('writeWorkspace', { ...at, workspace }, { q }));
  return branch ? (q) => start(branch, { q }) : undefined;
}

interface EditorProps {
  readonly table: string;
  readonly columns: readonly Column[];
}

/** Only fields that were touched are sent, so that no other value is rewritten. */
function touched(columns: readonly Column[], { text, checked }: FormValues): Assignment[] {
  return columns.flatMap((column, place) =>
    checked(`touched ${place}`) ? [{ column, value: checked(`null ${place}`) ? null : text(`value ${place}`) }] : [],
  );
}

export function RowEditButtons({ table, columns, row }: EditorProps & { readonly row: Row }): ReactNode {
  const apply = useApply();
  const key = columns.flatMap((column, place) => (column.is_primary_key ? [{ column, value: row.cells[place] }] : []));
  if (!apply || key.length === 0) return null;
  function save(values: FormValues): unknown {
    const changes = touched(columns, values);
    if (changes.length === 0) throw new Error('Nothing was changed. Edit a value, or cancel.');
    return apply?.(updateRow(table, key, changes));
  }
  return (
    <>
      <DialogButton compact icon={Pencil} label="Edit row" submit="Save in a workspace" onSubmit={save}>
        {/* A value that was cut short would be saved cut short. */}
        {columns.map(
          (column, place) =>
            !column.generated &&
            !row.truncated.includes(place) && (
              <CellField key={column.name} column={column} place={place} initial={row.cells[place]} />
            ),
        )}
      </DialogButton>
      <DialogButton
        compact
        variant="danger"
        icon={Trash2}
        label="Delete row"
        submit="Delete in a workspace"
        destructive
        onSubmit={() => apply(deleteRow(table, key))}
      >
        <p>The branch does not change until you commit the workspace.</p>
      </DialogButton>
    </>
  );
}

function CellField({
  column,
  place,
  initial,
}: {
  readonly column: Column;
  readonly place: number;
  readonly initial: Cell;
}): ReactNode {
  const [value, setValue] = useState(initial);
  return (
    <div className="field">
      <div className="row">
        <span className="grow truncate">
          <strong className="mono">{column.name}</strong> <span className="muted small">{column.type}</span>
        </span>
        {column.nullable && (
          <Choice
            label="NULL"
            aria-label={`${column.name} is NULL`}
            name={`null ${place}`}
            checked={value === null}
            onChange={(event) => setValue(event.target.checked ? null : (initial ?? ''))}
          />
        )}
      </div>
      <textarea
        className="input mono line"
        rows={1}
        aria-label={column.name}
        name={`value ${place}`}
        value={value ?? ''}
        placeholder={value === null ? 'NULL' : 'Empty string'}
        onChange={(event) => setValue(event.target.value)}
      />
      {value !== initial && <input type="hidden" name={`touched ${place}`} />}
    </div>
  );
}
