import { Play, Square } from 'lucide-react';
import dynamic from 'next/dynamic';
import { type ReactNode, useEffect, useEffectEvent, useMemo, useRef, useState } from 'react';
import type { Dialect, QueryResult } from '@/api/generated/schema';
import { useApi } from '@/api/hooks';
import { DIALECT_LABELS, dialectNamed, dialectOfText, withDialectLine } from '@/code/dialects';
import { useDatabase } from '@/database/database-context';
import { Button } from '@/ui/button';
import { ErrorNotice, Loading } from '@/ui/states';
import { useAddressQuery } from '@/ui/use-address-query';
import type { Script } from '@/workspaces/use-start-workspace';
import { type FinishedQuery, QueryResultCard } from './query-result';

const SqlEditor = dynamic(() => import('./sql-editor'), { ssr: false, loading: () => <Loading /> });

/** Servers refuse longer addresses, so a longer query runs without being put in one. */
const LONGEST_SHARED_QUERY = 6000;

interface QueryRunnerProps {
  /** Whose tables and columns to complete. */
  readonly schemaRef: string;
  readonly initial: string;
  readonly read: (script: Script, signal: AbortSignal) => Promise<{ data: QueryResult }>;
  /** What to offer when the statement turns out to be a write. `done` clears the offer. */
  readonly offerWrite?: (script: Script, done: () => void) => ReactNode;
  /** Whether a result can be downloaded by running its query again at its commit. */
  readonly downloadable?: boolean;
  /** More to do with the text in the editor, which is given with a line that names its dialect. */
  readonly actions?: (text: string) => ReactNode;
}

/** An editor and its result. The address's `q` runs on arrival, which is safe since only reads run unasked. */
export function QueryRunner({
  schemaRef,
  initial,
  read,
  offerWrite,
  downloadable,
  actions,
}: QueryRunnerProps): ReactNode {
  const [query, changeQuery] = useAddressQuery();
  const addressed = query.get('q');
  const [text, setText] = useState(addressed ?? initial);
  const [state, setState] = useState<'running' | FinishedQuery | Error>();
  const dialectFor = (q: string): Dialect => dialectOfText(q) ?? dialectNamed(query.get('dialect')) ?? 'mysql';
  const latest = useRef<{ q: string; request: AbortController }>(null);

  const schema = useApi('getSchema', { ...useDatabase().at, ref: schemaRef }, { immutable: true }).answer;
  const tables = useMemo(
    () =>
      Object.fromEntries(schema?.data.map(({ name, columns }) => [name, columns.map((column) => column.name)]) ?? []),
    [schema],
  );

  async function run(q: string): Promise<void> {
    if (!q.trim()) return;
    latest.current?.request.abort();
    const request = new AbortController();
    latest.current = { q, request };
    changeQuery({ q: encodeURIComponent(q).length <= LONGEST_SHARED_QUERY ? q : null });
    setState('running');
    const started = performance.now();
    try {
      const script = { q, dialect: dialectFor(q) };
      const { data } = await read(script, request.signal);
      setState({ ...script, result: data, milliseconds: performance.now() - started });
    } catch (error) {
      if (!request.signal.aborted) setState(error as Error);
    }
  }

  function stop(): void {
    latest.current?.request.abort();
    setState(undefined);
  }

  const follow = useEffectEvent((q: string | null) => {
    if (!q || q === latest.current?.q) return;
    setText(q);
    run(q);
  });
  useEffect(() => follow(addressed), [addressed]);
  useEffect(() => () => latest.current?.request.abort(), []);

  function outcome(): ReactNode {
    if (state === 'running')
      return (
        <div className="card">
          <Loading />
        </div>
      );
    if (state === undefined || state instanceof Error) return <ErrorNotice error={state} />;
    return (
      (state.result.status === 'not_workspace' && offerWrite?.({ q: state.q, dialect: state.dialect }, stop)) || (
        <QueryResultCard {...state} downloadable={downloadable} />
      )
    );
  }

  return (
    <div className="stack">
      <div className="card editor">
        <SqlEditor value={text} dialect={dialectFor(text)} tables={tables} onChange={setText} onRun={() => run(text)} />
        <div className="card-footer">
          <Button
            compact
            variant="primary"
            icon={Play}
            busy={state === 'running'}
            disabled={!text.trim()}
            onClick={() => run(text)}
          >
            Run query
          </Button>
          {state === 'running' && (
            <Button compact icon={Square} onClick={stop}>
              Stop
            </Button>
          )}
          <span className="wide-only">
            <kbd>Ctrl</kbd> <kbd>Enter</kbd>
          </span>
          <div className="row push">
            {text.trim() && actions?.(withDialectLine(text, dialectFor(text)))}
            <select
              className="input fit compact"
              aria-label="Dialect"
              value={dialectFor(text)}
              disabled={dialectOfText(text) !== undefined}
              onChange={({ target: { value } }) =>
                changeQuery({ dialect: value === 'mysql' ? null : value }, 'replace')
              }
            >
              {Object.entries(DIALECT_LABELS).map(([value, label]) => (
                <option key={value} value={value}>
                  {label}
                </option>
              ))}
            </select>
          </div>
        </div>
      </div>
      {outcome()}
    </div>
  );
}
