import type { ReactNode } from 'react';
import { CELL_CHARACTERS, type Cell, Value } from '@/grid/value';
import { classes } from '@/ui/classes';
import { aroundFirstDifference, changedParts } from './changed-parts';
import { MarkedText } from './marked-text';
import './diff.css';

interface ChangedValueProps {
  /** Absent when that side has no such column. */
  readonly before: Cell | undefined;
  readonly after: Cell | undefined;
  /** How many characters fit on a line. Without it, the values are shown whole. */
  readonly room?: number;
}

/** The old value over the new one. Signs say which is which, and bold marks what differs, without colour. */
export function ChangedValue({ before, after, room }: ChangedValueProps): ReactNode {
  const multiline = room === undefined;
  const marked =
    before && after
      ? changedParts(
          ...(multiline ? ([before, after] as const) : aroundFirstDifference(before, after, room, CELL_CHARACTERS)),
        )
      : undefined;
  const side = (name: 'before' | 'after', value: Cell): ReactNode => (
    <span className="change-text">
      <span className="visually-hidden">{name === 'before' ? 'was ' : 'now '}</span>
      {marked ? (
        <MarkedText parts={marked[name]} multiline={multiline} />
      ) : (
        <Value value={value} multiline={multiline} />
      )}
    </span>
  );
  return (
    <div className={classes('change', multiline && 'whole')}>
      {before !== undefined && <del>{side('before', before)}</del>}
      {after !== undefined && <ins>{side('after', after)}</ins>}
    </div>
  );
}
