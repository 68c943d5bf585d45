import type { ReactNode } from 'react';
import { type Cell, Value } from '@/grid/value';
import type { GridColumn } from '@/grid/virtual-grid';
import { formatAge, shortHash, splitMessage } from '@/text/format';
import { Avatar } from '@/ui/avatar';
import { classes } from '@/ui/classes';
import { Time } from '@/ui/time';
import type { ListedRow } from './use-table-grid';

export interface BlameLook {
  readonly lead: GridColumn<unknown>;
  readonly cellOf: (value: Cell, position: number, place: number) => ReactNode;
}

/** Each row's latest commit beside it, and a mark on the cells that it changed, where it left others alone. */
export function blameLook(rowAt: (position: number) => ListedRow): BlameLook {
  function commitCell(_: unknown, position: number): ReactNode {
    const { latest } = rowAt(position);
    return (
      latest && (
        <div className="row blame-commit" title={`${latest.author_name}: ${splitMessage(latest.message).subject}`}>
          <Avatar name={latest.author_name} />
          <span className="blame-author truncate">{latest.author_name}</span>
          <span className="grow truncate">{splitMessage(latest.message).subject}</span>
          <span className="muted wide-only">
            <Time value={latest.date} />
          </span>
        </div>
      )
    );
  }
  const header = <div className="column-heading column-name">Last change</div>;
  return {
    lead: {
      id: 'commit',
      width: 400,
      sticky: true,
      className: 'blame-column',
      header,
      cell: commitCell,
    },
    cellOf(value, position, place) {
      const { commits = [], latest } = rowAt(position);
      const { sha, author_name, date, message } = commits[place];
      const standsOut = sha === latest?.sha && commits.some((other) => other.sha !== sha);
      const title = `${author_name}, ${formatAge(new Date(date), new Date())}: ${splitMessage(message).subject} (${shortHash(sha)})`;
      return (
        <div className={classes('cell', standsOut && 'blamed')} title={title}>
          <Value value={value} />
        </div>
      );
    },
  };
}
