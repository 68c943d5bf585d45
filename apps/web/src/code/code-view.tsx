import { type ReactNode, useMemo, useState } from 'react';
import type { Dialect } from '@/api/generated/schema';
import type { Part } from '@/diff/changed-parts';
import { compareLines } from '@/diff/compare-lines';
import { plural } from '@/text/format';
import { highlightLines, type Token } from './languages';
import '@/diff/diff.css';
import './code.css';

/** A line in its colours, but for the parts that changed, which are marked instead. */
function LineText({
  tokens,
  parts,
}: {
  readonly tokens: readonly Token[];
  readonly parts: readonly Part[];
}): ReactNode {
  const pieces: ReactNode[] = [];
  let start = 0;
  for (const { text, changed } of parts) {
    if (changed) pieces.push(<mark key={pieces.length}>{text}</mark>);
    let at = 0;
    for (const token of changed ? [] : tokens) {
      const shared = token.text.slice(Math.max(0, start - at), Math.max(0, start + text.length - at));
      at += token.text.length;
      if (shared)
        pieces.push(
          <span key={pieces.length} className={token.className}>
            {shared}
          </span>,
        );
    }
    start += text.length;
  }
  return <span className="change-text">{pieces}</span>;
}

const LineNumber = ({ of }: { readonly of: number | false }): ReactNode => (
  <span className="line-number" aria-hidden>
    {of}
  </span>
);

interface CodeViewProps {
  readonly dialect: Dialect;
  readonly text: string;
  /** An earlier version, to compare it with. Either may be empty. */
  readonly before?: string;
}

/** SQL in colour, with its lines numbered. */
export default function CodeView({ dialect, text, before }: CodeViewProps): ReactNode {
  const [whole, setWhole] = useState(false);
  const [oldTokens, tokens] = useMemo(
    () => [before ?? '', text].map((side) => highlightLines(side, dialect)),
    [before, text, dialect],
  );
  const lines = useMemo(
    () => compareLines(before ?? text, text, { exact: true, whole: whole || (before ?? text) === text }),
    [before, text, whole],
  );
  let [old, now] = [0, 0];
  return (
    <div className="change whole code code-block">
      {lines.map((line) => {
        const count = line.kind === 'skipped' ? line.count : 1;
        if (line.kind !== 'added') old += count;
        if (line.kind !== 'deleted') now += count;
        const key = `${old} ${now}`;
        if (line.kind === 'skipped')
          return (
            <button key={key} type="button" className="skipped" onClick={() => setWhole(true)}>
              Show {plural(count, 'unchanged line')}
            </button>
          );
        const Tag = ({ deleted: 'del', added: 'ins', same: 'div' } as const)[line.kind];
        return (
          <Tag key={key}>
            {before !== undefined && <LineNumber of={line.kind !== 'added' && old} />}
            <LineNumber of={line.kind !== 'deleted' && now} />
            <LineText tokens={line.kind === 'deleted' ? oldTokens[old - 1] : tokens[now - 1]} parts={line.parts} />
          </Tag>
        );
      })}
    </div>
  );
}
