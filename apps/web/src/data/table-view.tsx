import { SquareTerminal, Table2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { urlOf } from '@/api/client';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase, usePageRef } from '@/database/database-context';
import { UploadButton } from '@/imports/upload-button';
import { plural } from '@/text/format';
import { LinkButton } from '@/ui/button';
import { Segmented } from '@/ui/segmented';
import { useAddressQuery } from '@/ui/use-address-query';
import { AddRowButton, usePageWorkspace } from '@/workspaces/row-editor';
import { queryPath, selectAll } from './data-paths';
import { DownloadMenu } from './download-menu';
import { TableRows } from './table-rows';
import { TableSchema } from './table-schema';

const views = [
  { value: 'rows', label: 'Rows' },
  { value: 'schema', label: 'Schema' },
] as const;

export function TableView({ commit, table }: { readonly commit: string; readonly table: string }): ReactNode {
  const database = useDatabase();
  const ref = usePageRef();
  const workspace = usePageWorkspace();
  const [query, changeQuery] = useAddressQuery();
  const view = query.get('view') === 'schema' ? 'schema' : 'rows';
  const definition = useApi('getTable', { ...database.at, table, ref: commit }, { immutable: true });
  return (
    <div className="card">
      <div className="card-header">
        <Table2 className="muted" />
        <h1>{table}</h1>
        {definition.answer && <span className="muted small">{plural(definition.answer.data.row_count, 'row')}</span>}
        <div className="row wrap push">
          {workspace && (
            <LinkButton compact variant="primary" href={database.path('workspaces', workspace)}>
              Review and commit
            </LinkButton>
          )}
          <Segmented
            label="View"
            options={views}
            value={view}
            onChange={(chosen) => changeQuery({ view: chosen === 'rows' ? null : chosen })}
          />
          {definition.answer && <AddRowButton table={table} columns={definition.answer.data.columns} />}
          <LinkButton
            compact
            className="wide-only"
            icon={SquareTerminal}
            href={queryPath(database, ref, selectAll(table))}
          >
            Query
          </LinkButton>
          <UploadButton table={table} />
          <DownloadMenu
            urlFor={(options) => urlOf('downloadCsv', { ...database.at, path: `${commit}/${table}`, ...options })}
          />
        </div>
      </div>
      <Loaded resource={definition}>
        {({ data }) => (view === 'rows' ? <TableRows commit={commit} table={data} /> : <TableSchema table={data} />)}
      </Loaded>
    </div>
  );
}
