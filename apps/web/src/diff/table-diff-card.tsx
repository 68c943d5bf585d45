import { ChartColumn, Rows3, SquareTerminal } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { urlOf } from '@/api/client';
import type { DiffColumn, TableDiff } from '@/api/generated/schema';
import { queryPath } from '@/data/data-paths';
import { DownloadMenu } from '@/data/download-menu';
import { useDatabase } from '@/database/database-context';
import { plural } from '@/text/format';
import { sqlString } from '@/text/quoting';
import { Badge, type StateLook } from '@/ui/badge';
import { LinkButton } from '@/ui/button';
import { Segmented } from '@/ui/segmented';
import { Notice } from '@/ui/states';
import { ChangedRows } from './changed-rows';
import { ColumnSummaries } from './column-summaries';
import type { DiffNotes, DiffSource } from './diff-source';
import { LineDiff } from './line-diff';
import { LinkedRow } from './row-change-drawer';

interface TableDiffCardProps {
  /** With both ends as commit hashes, so that paging is not disturbed by a push. */
  readonly source: DiffSource;
  readonly table: TableDiff;
  readonly look: StateLook;
  readonly foreign?: boolean;
  readonly notes?: DiffNotes;
}

const views = [
  {
    value: 'rows',
    label: (
      <>
        <Rows3 />
        Rows
      </>
    ),
  },
  {
    value: 'summary',
    label: (
      <>
        <ChartColumn />
        By column
      </>
    ),
  },
] as const;

export function TableDiffCard({ source, table, look, foreign, notes }: TableDiffCardProps): ReactNode {
  const database = useDatabase();
  const [view, setView] = useState<'rows' | 'summary'>('rows');
  const { from, to } = source;
  const sql = from && `SELECT * FROM dolt_diff(${[from, to, table.table].map(sqlString).join(', ')}) LIMIT 200`;
  return (
    <div className="stack">
      {' '}
      <section className="card" aria-label={`Changes to ${table.table}`}>
        <div className="card-header">
          <h2>
            {table.status === 'renamed' && <span className="muted">{table.old_name} → </span>}
            {table.table}
          </h2>
          {table.status !== 'modified' && <Badge {...look} />}
          <div className="row push">
            {!!table.rows_modified && <Segmented label="View" options={views} value={view} onChange={setView} />}
            {table.data_changed && !foreign && (
              <>
                {sql && (
                  <LinkButton
                    compact
                    icon={SquareTerminal}
                    href={queryPath(database, to, sql)}
                    title="Query these changes"
                  >
                    SQL
                  </LinkButton>
                )}
                <DownloadMenu
                  csvOnly
                  urlFor={(options) =>
                    urlOf('downloadDiff', { ...database.at, table: table.table, from, to, ...options })
                  }
                />
              </>
            )}
          </div>
        </div>
        {table.note && <Notice tone="warning">{table.note}</Notice>}
        {table.from_create_statement !== table.to_create_statement && <SchemaChange table={table} />}
        {table.data_changed &&
          (view === 'rows' ? (
            <ChangedRows source={source} table={table} notes={notes} />
          ) : (
            <ColumnSummaries source={source} table={table.table} onRows={() => setView('rows')} />
          ))}
      </section>
      {notes?.forTable(table.table)}
      <LinkedRow source={source} table={table} notes={notes} />
    </div>
  );
}

function SchemaChange({ table }: { readonly table: TableDiff }): ReactNode {
  const edited = table.status === 'modified' || table.status === 'renamed';
  const having = (status: DiffColumn['status']): number =>
    table.columns.filter((column) => column.status === status).length;
  const summary = edited
    ? (['added', 'dropped', 'altered'] as const)
        .filter(having)
        .map((status) => `${plural(having(status), 'column')} ${status}`)
        .join(', ')
    : plural(table.columns.length, 'column');
  return (
    <details className="diff-section schema-change" open={edited || !table.data_changed}>
      <summary>
        {edited ? 'Schema changed' : 'Schema'} <span className="muted">{summary}</span>
      </summary>
      <LineDiff before={table.from_create_statement ?? ''} after={table.to_create_statement ?? ''} />
    </details>
  );
}
