import type { ReactNode } from 'react';
import { plural } from '@/text/format';
import { compareLines } from './compare-lines';
import './diff.css';

/** Two texts compared line by line: a table's definition, a view, or a JSON document. */
export function LineDiff({ before, after }: { readonly before: string; readonly after: string }): ReactNode {
  return (
    <div className="change whole lines">
      {compareLines(before, after).map((line, place) => {
        const Tag = ({ deleted: 'del', added: 'ins', same: 'div', skipped: 'div' } as const)[line.kind];
        return (
          // biome-ignore lint/suspicious/noArrayIndexKey: lines have no identity but their place
          <Tag key={place} className={line.kind}>
            <span className="change-text">
              {line.kind === 'skipped'
                ? `⋯ ${plural(line.count, 'unchanged line')}`
                : // biome-ignore lint/suspicious/noArrayIndexKey: as above
                  line.parts.map((part, index) => (part.changed ? <mark key={index}>{part.text}</mark> : part.text))}
            </span>
          </Tag>
        );
      })}
    </div>
  );
}
