import { ChevronDown, ChevronUp } from 'lucide-react';
import type { ReactNode } from 'react';
import { IconButton } from '@/ui/button';
import { classes } from '@/ui/classes';
import { Dialog } from '@/ui/dialog';
import { ColumnHeading, type ColumnInfo } from './column-heading';

export interface OpenCell {
  readonly position: number;
  readonly columnId: string;
}

interface DrawerProps {
  readonly title: ReactNode;
  readonly open: OpenCell;
  /** The positions of the first and last rows that are at hand. */
  readonly bounds: readonly [number, number];
  readonly onChange: (open: OpenCell | undefined) => void;
  readonly children: ReactNode;
}

/** One row, read downwards with nothing cut short. */
export function RowDrawer({ title, open, bounds, onChange, children }: DrawerProps): ReactNode {
  const step = (rows: number) => () => onChange({ ...open, position: open.position + rows });
  return (
    <Dialog
      drawer
      title={title}
      onClose={() => onChange(undefined)}
      actions={
        <>
          <IconButton label="Previous row" icon={ChevronUp} disabled={open.position <= bounds[0]} onClick={step(-1)} />
          <IconButton label="Next row" icon={ChevronDown} disabled={open.position >= bounds[1]} onClick={step(1)} />
        </>
      }
    >
      {children}
    </Dialog>
  );
}

// The dialog opens after its children mount, and only then can they be scrolled to.
const reveal = (element: HTMLElement | null): void => {
  requestAnimationFrame(() => element?.scrollIntoView({ block: 'nearest' }));
};

export function RowField({
  column,
  chosen,
  children,
}: {
  readonly column: ColumnInfo;
  readonly chosen: boolean;
  readonly children: ReactNode;
}): ReactNode {
  return (
    <div className={classes('row-field', chosen && 'chosen')} ref={chosen ? reveal : undefined}>
      <dt>
        <ColumnHeading column={column} />
      </dt>
      <dd>{children}</dd>
    </div>
  );
}
