import { Equal, LoaderCircle, SquareArrowRight, SquareDot, SquareMinus, SquarePlus } from 'lucide-react';
import type { ReactNode } from 'react';
import type { TableDiff } from '@/api/generated/schema';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { plural } from '@/text/format';
import { StateIcon, type StateLook } from '@/ui/badge';
import { Button } from '@/ui/button';
import { centre } from '@/ui/navigation';
import { Empty } from '@/ui/states';
import { useAddressQuery } from '@/ui/use-address-query';
import { titleOf } from './definition-tables';
import { CountsSentence, countRows, ShortCounts } from './diff-counts';
import { type DiffNotes, type DiffSource, diffRoute } from './diff-source';
import { TableDiffCard } from './table-diff-card';
import './diff.css';

const tableLooks: Readonly<Record<TableDiff['status'], StateLook>> = {
  added: { label: 'New table', tone: 'good', icon: SquarePlus },
  dropped: { label: 'Dropped table', tone: 'bad', icon: SquareMinus },
  renamed: { label: 'Renamed table', tone: 'info', icon: SquareArrowRight },
  modified: { label: 'Changed table', tone: 'warning', icon: SquareDot },
};

interface DiffViewProps {
  readonly source: DiffSource;
  readonly notes?: DiffNotes;
  /** Controls for the end of the summary line. */
  readonly actions?: ReactNode;
}

/** The changed tables, and the changes in one of them. */
export function DiffView({ source, notes, actions }: DiffViewProps): ReactNode {
  const { at } = useDatabase();
  const [query, changeQuery] = useAddressQuery();

  // Counting visits every changed row, so the tables and their first rows do not wait for it.
  const outline = useApi(diffRoute(source, ''), { ...at, ...source, counts: false });
  const ends = outline.answer?.meta;
  const pinned = ends && {
    ...source,
    from: ends.from_commit_sha ?? undefined,
    to: ends.to_commit_sha,
    three_dot: undefined,
  };
  const counted = useApi(diffRoute(source, ''), pinned ? { ...at, ...pinned } : null, { immutable: true });

  function show(tables: readonly TableDiff[]): ReactNode {
    const chosen =
      tables.find(({ table }) => table === query.get('tableName')) ??
      tables.find(({ table }) => !table.startsWith('dolt_')) ??
      tables[0];
    const totals = countRows(tables);
    return (
      <div className="stack diff">
        <div className="row wrap">
          <strong>{plural(tables.length, 'table')} changed</strong>
          {totals && <CountsSentence counts={totals} />}
          {!totals && !counted.error && (
            <span className="row muted">
              <LoaderCircle className="spin" />
              Counting rows
            </span>
          )}
          {counted.error && (
            <span className="row muted">
              Rows could not be counted. {counted.error.message}
              <Button compact onClick={counted.reload}>
                Try again
              </Button>
            </span>
          )}
          <div className="row wrap push">{actions}</div>
        </div>
        {chosen && pinned ? (
          <div className="with-sidebar diff-layout">
            <nav className="side-nav diff-tables" aria-label="Changed tables">
              {tables.map((table) => {
                const counts = countRows([table]);
                return (
                  <button
                    key={table.table}
                    type="button"
                    className="nav-item"
                    ref={table === chosen ? centre : undefined}
                    aria-current={table === chosen || undefined}
                    onClick={() => changeQuery({ tableName: table.table, kind: null, column: null, row: null })}
                  >
                    <StateIcon {...tableLooks[table.status]} />
                    <span className="grow truncate" title={table.table}>
                      {titleOf(table)}
                    </span>
                    {table.schema_changed && !table.data_changed && <span className="muted small">schema</span>}
                    {counts && <ShortCounts counts={counts} />}
                  </button>
                );
              })}
            </nav>
            <TableDiffCard
              key={`${pinned.from} ${pinned.to} ${chosen.table}`}
              source={pinned}
              table={chosen}
              look={tableLooks[chosen.status]}
              notes={notes}
            />
          </div>
        ) : (
          <div className="card">
            <Empty icon={Equal} title="No changes">
              Both sides hold the same tables and rows.
            </Empty>
          </div>
        )}
      </div>
    );
  }

  return <Loaded resource={outline}>{({ data }) => show(counted.answer?.data ?? data)}</Loaded>;
}
