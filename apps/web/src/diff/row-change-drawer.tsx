import type { ComponentProps, ReactNode } from 'react';
import type { DiffColumn, RowDiff, TableDiff } from '@/api/generated/schema';
import { useApi } from '@/api/hooks';
import { useDatabase } from '@/database/database-context';
import { isJsonType, isNumericType } from '@/grid/column-types';
import { FullValue } from '@/grid/full-value';
import { indentJson } from '@/grid/json-layout';
import { RowDrawer, RowField } from '@/grid/row-drawer';
import { describeKey } from '@/grid/row-key';
import { formatCount, plural } from '@/text/format';
import { ErrorNotice, Notice } from '@/ui/states';
import { useAddressQuery } from '@/ui/use-address-query';
import { ChangedValue } from './changed-value';
import { sidesOf } from './diff-cell';
import { KindSign } from './diff-counts';
import { changeKinds, type DiffNotes, type DiffSource, diffRoute } from './diff-source';
import { LineDiff } from './line-diff';
import { describeNumericChange } from './numeric-change';

interface RowChangeDrawerProps extends Pick<ComponentProps<typeof RowDrawer>, 'open' | 'bounds' | 'onChange'> {
  readonly source: DiffSource;
  readonly table: TableDiff;
  readonly row: RowDiff;
  readonly notes?: DiffNotes;
}

/** As much as a page can compare and lay out without stalling. */
export const LONGEST_VALUE = 300_000;

export function RowChangeDrawer({ source, table, row: listed, notes, ...drawer }: RowChangeDrawerProps): ReactNode {
  const { at } = useDatabase();
  const wanted = {
    ...at,
    ...source,
    table: table.table,
    key: listed.key,
    max_cell_length: LONGEST_VALUE,
  };
  const whole = useApi(diffRoute(source, 'Rows'), listed.truncated.length ? wanted : null, { immutable: true });
  const row = whole.answer?.data[0] ?? listed;

  const places = [...table.columns.keys()];
  const unchanged = row.kind === 'modified' ? places.filter((place) => !row.changed.includes(place)) : [];
  const fields = (shown: readonly number[]): ReactNode => (
    <dl>
      {shown.map((place) => (
        <RowField
          key={place}
          column={table.columns[place]}
          chosen={String(place) === drawer.open.columnId && !unchanged.includes(place)}
        >
          <FieldChange row={row} column={table.columns[place]} place={place} />
        </RowField>
      ))}
    </dl>
  );
  return (
    <RowDrawer
      {...drawer}
      title={
        <span className="row">
          <span className="row" aria-hidden>
            <KindSign kind={row.kind} />
          </span>
          {changeKinds[row.kind].label} row{' '}
          <code className="truncate muted">{describeKey(table.columns, row.after ?? row.before ?? [])}</code>
        </span>
      }
    >
      {row.kind === 'modified' && fields(row.changed)}
      <div className="card-body stack drawer-notes">
        <ErrorNotice error={whole.error} />
        {whole.answer && row.truncated.length > 0 && (
          <Notice tone="info">
            Values are cut at {formatCount(LONGEST_VALUE)} characters. Download the diff to get all of them.
          </Notice>
        )}
        {notes?.forRow(table.table, row, table.columns[Number(drawer.open.columnId)]?.name)}
      </div>
      {row.kind === 'modified' ? (
        <details className="diff-section" open>
          <summary>{plural(unchanged.length, 'unchanged column')}</summary>
          {fields(unchanged)}
        </details>
      ) : (
        fields(places)
      )}
    </RowDrawer>
  );
}

/** The row that the address names by its key, wherever in the diff it lies. */
export function LinkedRow(props: Pick<RowChangeDrawerProps, 'source' | 'table' | 'notes'>): ReactNode {
  const { at } = useDatabase();
  const [query, changeQuery] = useAddressQuery();
  const key = query.get('row');
  const wanted = key ? { ...at, ...props.source, table: props.table.table, key } : null;
  const { answer, error } = useApi(diffRoute(props.source, 'Rows'), wanted, { immutable: true });
  const row = answer?.data[0];
  if (!row)
    return answer ? (
      <Notice tone="info">The linked row is no longer among these changes.</Notice>
    ) : (
      <ErrorNotice error={error} />
    );
  return (
    <RowChangeDrawer
      {...props}
      row={row}
      open={{ position: 0, columnId: 'kind' }}
      bounds={[0, 0]}
      onChange={() => changeQuery({ row: null }, 'replace')}
    />
  );
}

function FieldChange({
  row,
  column,
  place,
}: {
  readonly row: RowDiff;
  readonly column: DiffColumn;
  readonly place: number;
}): ReactNode {
  const { before, after } = sidesOf(row, column, place);
  if (!row.changed.includes(place)) {
    const value = after === undefined ? before : after;
    return value === undefined ? (
      <span className="muted small">The column was {column.status}.</span>
    ) : (
      <FullValue value={value} type={column.type} />
    );
  }
  if (before && after && isJsonType(column.type))
    return <LineDiff before={indentJson(before)} after={indentJson(after)} />;
  const shift = before && after && isNumericType(column.type) && describeNumericChange(before, after);
  return (
    <div className="stack tight">
      <ChangedValue before={before} after={after} />
      {shift && <span className="muted small">{shift}</span>}
    </div>
  );
}
