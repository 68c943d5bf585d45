import { Table2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { urlOf } from '@/api/client';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { useDraft } from '@/editor/use-draft';
import { UploadButton } from '@/imports/upload-button';
import { plural } from '@/text/format';
import { LinkButton } from '@/ui/button';
import { Segmented } from '@/ui/segmented';
import { useAddressQuery } from '@/ui/use-address-query';
import { usePageWorkspace } from '@/workspaces/row-editor';
import { DownloadMenu, ROW_FORMATS } from './download-menu';
import { TableRows } from './table-rows';
import { TableSchema } from './table-schema';
import { useEditableBranch } from './use-editable-branch';

export function TableView({ commit: head, table }: { readonly commit: string; readonly table: string }): ReactNode {
  const database = useDatabase();
  const workspace = usePageWorkspace();
  const editable = useEditableBranch() !== undefined || (workspace !== undefined && database.canWrite);
  const state = useDraft(table, head);
  const edits = state.draft.length > 0 && <span className="counter">{state.draft.length}</span>;
  const views = [
    { value: 'rows', label: 'Rows' },
    ...(editable ? [{ value: 'edit', label: <>Edit {edits}</> }] : []),
    { value: 'blame', label: 'Blame' },
    { value: 'schema', label: 'Schema' },
  ];
  const [query, changeQuery] = useAddressQuery();
  const view = views.find(({ value }) => value === query.get('view'))?.value ?? 'rows';
  const editing = view === 'edit' ? state : undefined;
  const commit = editing?.commit ?? head;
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
          <UploadButton table={table} />
          <DownloadMenu
            formats={[...ROW_FORMATS, 'sql']}
            urlFor={(options) => urlOf('downloadCsv', { ...database.at, path: `${commit}/${table}`, ...options })}
          />
        </div>
      </div>
      <Loaded resource={definition}>
        {({ data }) =>
          view === 'schema' ? (
            <TableSchema table={data} />
          ) : (
            <TableRows key={`${view} ${commit}`} table={data} head={head} blame={view === 'blame'} editing={editing} />
          )
        }
      </Loaded>
    </div>
  );
}
