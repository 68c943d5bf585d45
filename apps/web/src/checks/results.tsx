import { ChevronRight, CircleCheck, CircleX } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { CheckResult } from '@/api/generated/schema';
import { ResultGrid } from '@/grid/result-grid';
import { plural } from '@/text/format';
import { Badge, StateIcon, type StateLook } from '@/ui/badge';
import { Snippet } from '@/ui/copy';
import './checks.css';

const PASSED: StateLook = { label: 'Passed', tone: 'good', icon: CircleCheck };
const FAILED: StateLook = { label: 'Failed', tone: 'bad', icon: CircleX };
const SUBJECTS: Readonly<Record<string, string>> = {
  expected_rows: 'rows',
  expected_columns: 'columns',
  expected_single_value: 'value',
};
const OPENED_AT_FIRST = 5;

interface ResultsProps {
  readonly results: readonly CheckResult[];
  /** The pull request's base. */
  readonly branch: string;
}

/** Changed checks come first, each old form above its new one, then the failures and then the rest. */
export function Results({ results, branch }: ResultsProps): ReactNode {
  const isChanged = ({ change }: CheckResult): boolean => change !== null && change !== 'added';
  const groups = {
    'Changed by this pull request': results.filter(isChanged),
    Failed: results.filter((result) => !isChanged(result) && !result.passed),
    Passed: results.filter((result) => !isChanged(result) && result.passed),
  };
  return Object.entries(groups).map(
    ([title, members]) =>
      members.length > 0 && (
        <section key={title} className="card" aria-label={title}>
          <div className="card-header">
            <h2>{title}</h2>
          </div>
          {members.map((result, place) => (
            <Result
              // biome-ignore lint/suspicious/noArrayIndexKey: a run's results never change, and two may share a name
              key={place}
              result={result}
              branch={branch}
              opened={title !== 'Passed' && place < OPENED_AT_FIRST}
            />
          ))}
        </section>
      ),
  );
}

function Result({
  result,
  branch,
  opened,
}: {
  readonly result: CheckResult;
  readonly branch: string;
  readonly opened: boolean;
}): ReactNode {
  const { name, source, query, assertions, uses, change, passed, message, row_count, columns, rows } = result;
  const [open, setOpen] = useState(opened);
  const changes = { added: 'New', removed: 'Removed', replaced: `As ${branch} has it`, replacement: 'As proposed' };
  const expected = assertions.map(
    ({ type, comparator, value }) => `${SUBJECTS[type] ?? type} ${comparator} ${value ?? 'NULL'}`,
  );
  return (
    <details className="check" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary className="row">
        <ChevronRight className="muted" />
        <StateIcon {...(passed ? PASSED : FAILED)} />
        <span className="grow">
          <strong className="prose">{name}</strong> <span className="muted small prose">{source}</span>
        </span>
        {change && (
          <Badge label={changes[change]} tone={change === 'removed' || change === 'replaced' ? 'warning' : 'info'} />
        )}
      </summary>
      {open && (
        <div className="stack tight">
          {query && <Snippet text={query} label="Copy the query" />}
          {change &&
            change !== 'added' &&
            uses.map((definition) => <Snippet key={definition} text={definition} label="Copy the definition" />)}
          {expected.length > 0 && passed && (
            <p className="muted small">
              Expects <code>{expected.join(', ')}</code>. The query gave {plural(row_count, 'row')}.
            </p>
          )}
          {message && (
            <p className="small prose toned" data-tone="bad">
              {message}
            </p>
          )}
          {rows.length > 0 && (
            <div className="card">
              <ResultGrid label={`Rows of ${name}`} columns={columns} rows={rows} outOf={row_count} />
            </div>
          )}
        </div>
      )}
    </details>
  );
}
