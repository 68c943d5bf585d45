import type { ReactNode } from 'react';
import { urlOf } from '@/api/client';
import type { Dialect, QueryResult } from '@/api/generated/schema';
import { DownloadMenu, ROW_FORMATS } from '@/data/download-menu';
import { useDatabase } from '@/database/database-context';
import { ResultGrid } from '@/grid/result-grid';
import { formatCount, plural } from '@/text/format';
import { Notice } from '@/ui/states';

export interface FinishedQuery {
  readonly q: string;
  readonly dialect?: Dialect;
  readonly result: QueryResult;
  readonly milliseconds?: number;
}

export function QueryResultCard({
  q,
  dialect,
  result,
  milliseconds,
  downloadable,
}: FinishedQuery & { readonly downloadable?: boolean }): ReactNode {
  const { at } = useDatabase();
  const { status, rows, columns, message, warnings } = result;
  if (status !== 'success' && status !== 'row_limit')
    return (
      <Notice tone="bad">
        <span className="prose">{message}</span>
      </Notice>
    );
  return (
    <section className="card" aria-label="Result">
      <div className="card-header">
        <h2 aria-live="polite">
          {status === 'row_limit' && 'First '}
          {plural(rows.length, 'row')}
        </h2>
        <span className="muted small grow">
          {milliseconds !== undefined && `in ${formatCount(Math.round(milliseconds))} ms`}
        </span>
        {downloadable && (
          <DownloadMenu
            formats={ROW_FORMATS}
            urlFor={(options) => urlOf('downloadQuery', { ...at, ref: result.commit_sha, q, dialect, ...options })}
          />
        )}
      </div>
      {status === 'row_limit' && <Notice tone="info">{message}</Notice>}
      {warnings.length > 0 && (
        <Notice tone="warning">
          <span className="prose">{[...new Set(warnings)].slice(0, 10).join('\n')}</span>
        </Notice>
      )}
      {columns.length > 0 && <ResultGrid label="Query result" columns={columns} rows={rows} />}
    </section>
  );
}
