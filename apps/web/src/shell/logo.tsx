import type { ReactNode } from 'react';

/** The administrator's logo if the instance's style sheet names one, and otherwise ours, followed by `children`. */
export function Logo({ size = 26, children }: { readonly size?: number; readonly children?: ReactNode }): ReactNode {
  return (
    <>
      <span className="custom-logo" aria-hidden />
      <span className="own-logo">
        <Houses size={size} />
        {children}
      </span>
    </>
  );
}

/** Three row houses whose windows are a table's cells. One is lit: the cell that changed. */
function Houses({ size }: { readonly size: number }): ReactNode {
  return (
    <svg width={size} height={size} viewBox="0 0 32 32" aria-hidden="true">
      <path fill="var(--brand)" d="M1 13l5-5 5 5V8l5-5 5 5v5l5-5 5 5v16H1z" />
      <path fill="var(--surface)" d="M4 16h5v3H4zm9.5 0h5v3h-5zM23 16h5v3h-5zM4 22h5v3H4zm9.5 0h5v3h-5z" />
      <path fill="#ffd166" d="M23 22h5v3h-5z" />
    </svg>
  );
}
