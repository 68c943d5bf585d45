import { ArrowDownToLine, ArrowUpToLine, LoaderCircle } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatCount } from '@/text/format';
import { Button, IconButton } from '@/ui/button';
import type { RowPage, RowWindow } from './row-window';

interface Range {
  readonly from: number;
  readonly to: number;
  readonly total: number | undefined;
}

export function RowRange({ from, to, total }: Range): ReactNode {
  if (total === 0) return <span>No rows</span>;
  return (
    <span className="row-range">
      {from === to ? `Row ${formatCount(from + 1)}` : `Rows ${formatCount(from + 1)}–${formatCount(to + 1)}`}
      {total !== undefined && ` of ${formatCount(total)}`}
    </span>
  );
}

/** Says where the reader is in a long sequence, and offers the ways to get elsewhere without scrolling. */
export function WindowFooter({
  rowWindow,
  hint,
  ...range
}: Range & { readonly rowWindow: RowWindow<RowPage<unknown>>; readonly hint?: ReactNode }): ReactNode {
  const { loading, error } = rowWindow.state;
  const { from, to, total } = range;
  return (
    <>
      <RowRange {...range} />
      {loading && <LoaderCircle className="spin" role="img" aria-label="Loading rows" />}
      {error && (
        <span className="row toned" data-tone="bad" role="alert">
          {error.message}
          <Button compact onClick={() => rowWindow.retry()}>
            Try again
          </Button>
        </span>
      )}
      <span className="push wide-only">
        {hint ?? (
          <>
            Click a row, or use the arrow keys and <kbd>Enter</kbd>
          </>
        )}
      </span>
      {total !== undefined && to - from + 1 < total && (
        <form
          className="row grid-jump"
          onSubmit={(event) => {
            event.preventDefault();
            rowWindow.jump(Number(new FormData(event.currentTarget).get('row')) - 1);
          }}
        >
          <input
            className="input"
            name="row"
            type="number"
            required
            min={1}
            max={total}
            aria-label="Go to row"
            placeholder="Go to row"
          />
          <IconButton label="First row" icon={ArrowUpToLine} onClick={() => rowWindow.jump(0)} />
          <IconButton label="Last row" icon={ArrowDownToLine} onClick={() => rowWindow.jump(total - 1)} />
        </form>
      )}
    </>
  );
}
