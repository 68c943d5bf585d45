import { History } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useList } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { ChangedValue } from '@/diff/changed-value';
import { CommitSummary } from '@/history/commit-item';
import { Button } from '@/ui/button';

interface CellHistoryProps {
  readonly commit: string;
  readonly table: string;
  readonly rowKey: string;
  readonly column: string | undefined;
}

/** Who changed a cell or a row, and when. Walking history is dear, so it waits to be asked, unless `unasked`. */
export function CellHistory({ column, unasked, ...row }: CellHistoryProps & { readonly unasked: boolean }): ReactNode {
  const [scope, setScope] = useState(unasked && (column ? 'cell' : 'row'));
  return (
    <>
      <div className="row wrap">
        {column && (
          <Button compact icon={History} aria-pressed={scope === 'cell'} onClick={() => setScope('cell')}>
            History of {column}
          </Button>
        )}
        <Button compact icon={History} aria-pressed={scope === 'row'} onClick={() => setScope('row')}>
          History of the row
        </Button>
      </div>
      {scope && <Changes key={scope} {...row} column={scope === 'cell' ? column : undefined} />}
    </>
  );
}

function Changes({ commit, table, rowKey, column }: CellHistoryProps): ReactNode {
  const changes = useList('getRowHistory', { ...useDatabase().at, table, ref: commit, key: rowKey, column });
  const names = changes.answer?.meta.columns ?? [];
  return (
    <section className="card" aria-label="History">
      <LoadedList resource={changes} empty={<p className="card-body muted">No commit changed it.</p>}>
        {({ commit: made, before, after, changed }) => (
          <li key={made.sha}>
            <div className="stack tight grow">
              <CommitSummary commit={made} />
              {(!before || !after) && <span className="muted small">{after ? 'Added' : 'Deleted'} the row</span>}
              {(column ? [names.indexOf(column)] : before && after ? changed : []).map((place) => (
                <div key={place}>
                  {!column && <span className="mono">{names[place]}</span>}
                  <ChangedValue before={before?.[place]} after={after?.[place]} />
                </div>
              ))}
            </div>
          </li>
        )}
      </LoadedList>
    </section>
  );
}
