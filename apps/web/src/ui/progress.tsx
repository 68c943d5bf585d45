import type { ReactNode } from 'react';
import './progress.css';

interface ProgressProps {
  readonly label: string;
  /** From 0 to 1. Absent while the length of the work is not known. */
  readonly fraction?: number | null;
  readonly detail?: ReactNode;
}

export function Progress({ label, fraction, detail }: ProgressProps): ReactNode {
  return (
    <div className="stack tight grow">
      <div className="row small">
        <span className="grow" role="status">
          {label}
        </span>
        <span className="muted">{detail}</span>
      </div>
      <progress className="progress" aria-label={label} value={fraction ?? undefined} />
    </div>
  );
}
