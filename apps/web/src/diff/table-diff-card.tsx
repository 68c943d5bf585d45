import { Braces, ChartColumn, Rows3, SquareTerminal } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { urlOf } from '@/api/client';
import type { DiffColumn, TableDiff } from '@/api/generated/schema';
import { DownloadMenu } from '@/data/download-menu';
import { type OpenDatabase, useDatabase } from '@/database/database-context';
import { databasePath, withQuery } from '@/shell/paths';
import { plural } from '@/text/format';
import { sqlString } from '@/text/quoting';
import { Badge, type StateLook } from '@/ui/badge';
import { LinkButton } from '@/ui/button';
import { Segmented } from '@/ui/segmented';
import { Notice } from '@/ui/states';
import { ChangedRows } from './changed-rows';
import { ColumnSummaries } from './column-summaries';
import { DefinitionChanges } from './definition-changes';
import { definitionsIn, titleOf } from './definition-tables';
import type { DiffNotes, DiffSource } from './diff-source';
import { LineDiff } from './line-diff';
import { LinkedRow } from './row-change-drawer';

interface TableDiffCardProps {
  /** With both ends as commit hashes, so that paging is not disturbed by a push. */
  readonly source: DiffSource;
  readonly table: TableDiff;
  readonly look: StateLook;
  readonly notes?: DiffNotes;
}

const views = {
  definitions: { icon: Braces, label: 'Text' },
  rows: { icon: Rows3, label: 'Rows' },
  summary: { icon: ChartColumn, label: 'By column' },
};

type View = keyof typeof views;

/** A head in a fork is read through its pull request, or before there is one, in the fork. */
function changesQueryPath(
  database: OpenDatabase,
  { number, head_database, from, to }: DiffSource,
  table: string,
): string {
  const q = `SELECT * FROM dolt_diff(${[from ?? to, to, table].map(sqlString).join(', ')}) LIMIT 200`;
  if (number !== undefined) return withQuery(database.path('pulls', number, 'query'), { on: 'head', q });
  const [owner = database.owner, name = database.name] = head_database?.split('/') ?? [];
  return withQuery(databasePath({ owner, name }, 'query', to), { q });
}

export function TableDiffCard({ source, table, look, notes }: TableDiffCardProps): ReactNode {
  const database = useDatabase();
  const definitions = definitionsIn(table);
  const offered: View[] = definitions ? ['definitions', 'rows'] : table.rows_modified ? ['rows', 'summary'] : ['rows'];
  const [view, setView] = useState(offered[0]);
  const options = offered.map((value) => {
    const { icon: Icon, label } = views[value];
    return {
      value,
      label: (
        <>
          <Icon />
          {label}
        </>
      ),
    };
  });
  const download = source.number === undefined ? 'downloadDiff' : ('downloadPullDiff' as 'downloadDiff');
  return (
    <div className="stack">
      <section className="card" aria-label={`Changes to ${table.table}`}>
        <div className="card-header">
          <h2>
            {table.status === 'renamed' && <span className="muted">{table.old_name} → </span>}
            {titleOf(table)}
          </h2>
          {table.status !== 'modified' && !definitions && <Badge {...look} />}
          {table.data_changed && (
            <div className="row push">
              {options.length > 1 && <Segmented label="View" options={options} value={view} onChange={setView} />}
              {source.from && !table.key_changed && (
                <LinkButton
                  compact
                  icon={SquareTerminal}
                  href={changesQueryPath(database, source, table.table)}
                  title="Query these changes"
                >
                  SQL
                </LinkButton>
              )}
              <DownloadMenu
                formats={[]}
                urlFor={({ spreadsheet }) =>
                  urlOf(download, { ...database.at, ...source, table: table.table, spreadsheet })
                }
              />
            </div>
          )}
        </div>
        {table.note && <Notice tone="warning">{table.note}</Notice>}
        {table.from_create_statement !== table.to_create_statement &&
          (view !== 'definitions' || table.status === 'modified' || !table.data_changed) && (
            <SchemaChange table={table} />
          )}
        {table.data_changed && view === 'definitions' && <DefinitionChanges {...{ source, table, notes }} />}
        {table.data_changed && view === 'rows' && <ChangedRows {...{ source, table, notes }} />}
        {view === 'summary' && <ColumnSummaries source={source} table={table.table} onRows={() => setView('rows')} />}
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
