import type { ReactNode } from 'react';
import type { ColumnSummary } from '@/api/generated/schema';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { formatCount, plural } from '@/text/format';
import { Badge } from '@/ui/badge';
import { Button } from '@/ui/button';
import { useAddressQuery } from '@/ui/use-address-query';
import { ChangedValue } from './changed-value';
import { type DiffSource, diffRoute } from './diff-source';

interface ColumnSummariesProps {
  readonly source: DiffSource;
  readonly table: string;
  readonly onRows: () => void;
}

/** What happened to each column, for changes too large to read row by row. */
export function ColumnSummaries({ source, table, onRows }: ColumnSummariesProps): ReactNode {
  const summaries = useApi(
    diffRoute(source, 'Columns'),
    { ...useDatabase().at, ...source, table },
    { immutable: true },
  );
  const [, changeQuery] = useAddressQuery();
  function showRows(column: string): void {
    changeQuery({ column });
    onRows();
  }
  return (
    <Loaded resource={summaries}>
      {({ data }) => (
        <div className="card-body column-summaries">
          {data.map((summary) => (
            <section key={summary.column} className="card" aria-label={summary.column}>
              <div className="card-header">
                <h3 className="mono grow">{summary.column}</h3>
                <Button compact onClick={() => showRows(summary.column)}>
                  {plural(summary.cells_changed, 'cell')} changed
                </Button>
              </div>
              <SummaryBody summary={summary} />
            </section>
          ))}
        </div>
      )}
    </Loaded>
  );
}

function SummaryBody({ summary }: { readonly summary: ColumnSummary }): ReactNode {
  const { nulls_gained, nulls_lost, shift, common_changes, common_changes_exact } = summary;
  return (
    <div className="card-body stack">
      {nulls_gained + nulls_lost > 0 && (
        <div className="row wrap">
          {nulls_gained > 0 && <Badge tone="warning" label={`${formatCount(nulls_gained)} became NULL`} />}
          {nulls_lost > 0 && <Badge tone="info" label={`${plural(nulls_lost, 'NULL')} filled in`} />}
        </div>
      )}
      {shift && <Shift {...shift} />}
      <div className="stack tight">
        <h4 className="eyebrow">Commonest changes{!common_changes_exact && ', approximately'}</h4>
        {common_changes.slice(0, 5).map(({ before, after, count }) => (
          <div key={JSON.stringify([before, after])} className="common-change">
            <ChangedValue before={before} after={after} room={28} />
            <span className="muted small">×{formatCount(count)}</span>
          </div>
        ))}
      </div>
    </div>
  );
}

const signed = new Intl.NumberFormat('en', { maximumSignificantDigits: 4, signDisplay: 'exceptZero' }).format;

function Shift({ min, max, mean, histogram }: NonNullable<ColumnSummary['shift']>): ReactNode {
  if (signed(min) === signed(max))
    return (
      <p>
        Every number moved by <strong>{signed(mean)}</strong>.
      </p>
    );
  const tallest = Math.max(...histogram);
  return (
    <figure className="stack tight">
      <figcaption className="eyebrow">New minus old</figcaption>
      <div className="histogram" role="img" aria-label={`Shifts range from ${signed(min)} to ${signed(max)}`}>
        {histogram.map((count, step) => (
          <span
            // biome-ignore lint/suspicious/noArrayIndexKey: a bar is its step
            key={step}
            title={formatCount(count)}
            style={{ height: count && `${Math.max(4, (100 * count) / tallest)}%` }}
          />
        ))}
      </div>
      <div className="row muted small">
        <span>{signed(min)}</span>
        <span>mean {signed(mean)}</span>
        <span>{signed(max)}</span>
      </div>
    </figure>
  );
}
