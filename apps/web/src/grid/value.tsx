import { Fragment, type ReactNode } from 'react';
import { revealInvisible } from './invisible';

/** A value as the API sends it: exact text, or SQL's NULL. */
export type Cell = string | null;

/** More than the widest column shows. The rest stays out of the page until the row is opened. */
export const CELL_CHARACTERS = 200;

interface TextProps {
  readonly text: string;
  readonly opens?: boolean;
  readonly closes?: boolean;
  /** Breaks the line after each line feed's sign. */
  readonly multiline?: boolean;
}

export function VisibleText({ text, multiline, ...ends }: TextProps): ReactNode {
  return revealInvisible(text, ends).map((run, position) =>
    run.standsFor ? (
      // biome-ignore lint/suspicious/noArrayIndexKey: runs have no identity but their place
      <Fragment key={position}>
        <span className="invisible" role="img" aria-label={run.standsFor} title={run.standsFor}>
          {run.text}
        </span>
        {multiline && run.standsFor === 'line feed' && <br />}
      </Fragment>
    ) : (
      run.text
    ),
  );
}

/** NULL, the empty string, blanks and the word "NULL" each look different. */
export function Value({ value, multiline }: { readonly value: Cell; readonly multiline?: boolean }): ReactNode {
  if (value === null) return <span className="null">NULL</span>;
  if (value === '')
    return (
      <span className="blank" title="Empty string">
        empty
      </span>
    );
  return <VisibleText text={multiline ? value : value.slice(0, CELL_CHARACTERS)} multiline={multiline} />;
}
