import { FoldHorizontal, Rows3, UnfoldHorizontal } from 'lucide-react';
import { type ReactNode, useMemo, useState } from 'react';
import { createPortal } from 'react-dom';
import { call } from '@/api/client';
import type { ChangeKind, RowDiff, TableDiff } from '@/api/generated/schema';
import { Failure } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import type { OpenCell } from '@/grid/row-drawer';
import { startOf } from '@/grid/row-window';
import { useRowWindow } from '@/grid/use-row-window';
import { useWidth } from '@/grid/use-width';
import { VirtualGrid } from '@/grid/virtual-grid';
import { WindowFooter } from '@/grid/window-footer';
import { formatCount, plural } from '@/text/format';
import { Button } from '@/ui/button';
import { Segmented } from '@/ui/segmented';
import { Empty, Loading } from '@/ui/states';
import { useAddressQuery } from '@/ui/use-address-query';
import { countRows, KindSign } from './diff-counts';
import { changeKinds, type DiffNotes, type DiffSource, diffRoute, KINDS } from './diff-source';
import { RowChangeDrawer } from './row-change-drawer';
import { useDiffColumns } from './use-diff-columns';

interface ChangedRowsProps {
  readonly source: DiffSource;
  readonly table: TableDiff;
  readonly notes?: DiffNotes;
}

interface Filter {
  readonly kind: ChangeKind | undefined;
  readonly column: string | undefined;
}

export function ChangedRows(props: ChangedRowsProps): ReactNode {
  const [query] = useAddressQuery();
  const column = props.table.columns.find(({ name }) => name === query.get('column'))?.name;
  const kind = column ? 'modified' : KINDS.find((each) => each === query.get('kind'));
  // The grid is made anew for each filter, and puts its folding control into the toolbar, which stays and keeps focus.
  const [slot, setSlot] = useState<HTMLElement | null>(null);
  return (
    <>
      <div className="row wrap diff-toolbar">
        <Filters table={props.table} kind={kind} column={column} />
        <div className="row push" ref={setSlot} />
      </div>
      <RowGrid key={`${kind} ${column}`} {...props} kind={kind} column={column} slot={slot} />
    </>
  );
}

function Filters({ table, kind, column }: Filter & { readonly table: TableDiff }): ReactNode {
  const [, changeQuery] = useAddressQuery();
  const counts = countRows([table]);
  const tally = (count: number | undefined): ReactNode =>
    count !== undefined && <span className="muted">{formatCount(count)}</span>;
  const changed = table.columns
    .map(({ name }, place) => ({ name, count: table.cells_modified?.[place] ?? 0 }))
    .filter(({ count }) => count > 0);
  return (
    <>
      <Segmented
        label="Kind of change"
        value={kind ?? 'all'}
        onChange={(chosen) => changeQuery({ kind: chosen === 'all' ? null : chosen, column: null })}
        options={[
          { value: 'all', label: <>All {tally(totalOf(table, { kind: undefined, column: undefined }))}</> },
          ...KINDS.map((each) => ({
            value: each,
            disabled: counts?.[each] === 0,
            label: (
              <>
                <span className="wide-only" aria-hidden>
                  <KindSign kind={each} />
                </span>
                {changeKinds[each].label} {tally(counts?.[each])}
              </>
            ),
          })),
        ]}
      />
      {(changed.length > 1 || column) && (
        <select
          className="input fit compact"
          aria-label="Changed column"
          value={column ?? ''}
          onChange={(event) => changeQuery({ column: event.target.value })}
        >
          <option value="">Any column</option>
          {changed.map(({ name, count }) => (
            <option key={name} value={name}>
              {name} ({formatCount(count)})
            </option>
          ))}
        </select>
      )}
    </>
  );
}

function totalOf(table: TableDiff, { kind, column }: Filter): number | undefined {
  if (column) return table.cells_modified?.[table.columns.findIndex(({ name }) => name === column)];
  const counts = countRows([table]);
  return counts && (kind ? counts[kind] : counts.added + counts.deleted + counts.modified);
}

const heightOf = (row: RowDiff): number => (row.kind === 'modified' ? 45 : 29);
const classOf = (row: RowDiff): string => `row-${row.kind}`;

function RowGrid({
  source,
  table,
  notes,
  kind,
  column,
  slot,
}: ChangedRowsProps & Filter & { readonly slot: HTMLElement | null }): ReactNode {
  const { at } = useDatabase();
  const [frame, room] = useWidth();
  const [open, setOpen] = useState<OpenCell>();
  const rowWindow = useRowWindow(async (cursor, signal) => {
    const wanted = { ...at, ...source, table: table.table, kind, column };
    const { data, meta } = await call(diffRoute(source, 'Rows'), { ...wanted, ...startOf(cursor) }, undefined, signal);
    return { rows: data, nextToken: meta.next_page_token ?? undefined };
  });
  const { rows, first, target, latest, error, atEnd } = rowWindow.state;
  const withNotes = useMemo(
    () => notes && ((row: RowDiff) => notes.columnsWithNotes(table.table, row.key)),
    [notes, table.table],
  );
  const { columns, foldedCount, unfolded, setAllUnfolded } = useDiffColumns({ table, rows, room, kind, withNotes });

  // Equal rows of a keyless table come as one, so there the counts overstate the lines.
  const keyed = table.columns.some((each) => each.is_primary_key);
  const total = atEnd ? first + rows.length : keyed ? totalOf(table, { kind, column }) : undefined;
  const openRow = open && rows[open.position - first];

  function body(): ReactNode {
    if (!latest) return error ? <Failure error={error} onRetry={() => rowWindow.retry()} /> : <Loading />;
    if (rows.length === 0) return <Empty icon={Rows3} title={kind ? `No rows were ${kind}` : 'No rows changed'} />;
    return (
      room > 0 && (
        <VirtualGrid
          {...{ columns, rows, first, target, total, room, heightOf, classOf }}
          label={`Changed rows of ${table.table}`}
          onShow={(from, to) => rowWindow.show(from, to)}
          onOpen={(position, columnId) => setOpen({ position, columnId })}
          footer={(from, to) => <WindowFooter rowWindow={rowWindow} from={from} to={to} total={total} />}
        />
      )
    );
  }

  const folding = (foldedCount > 0 || unfolded) && (
    <Button
      compact
      variant="quiet"
      icon={foldedCount ? UnfoldHorizontal : FoldHorizontal}
      onClick={() => setAllUnfolded(foldedCount > 0)}
    >
      {foldedCount ? `Show ${plural(foldedCount, 'unchanged column')}` : 'Fold unchanged columns'}
    </Button>
  );
  return (
    <div ref={frame}>
      {slot && rows.length > 0 && createPortal(folding, slot)}
      {body()}
      {openRow && (
        <RowChangeDrawer
          {...{ source, table, notes, open }}
          row={openRow}
          bounds={[first, first + rows.length - 1]}
          onChange={setOpen}
        />
      )}
    </div>
  );
}
