import { useSearchParams } from 'next/navigation';
import type { ReactNode } from 'react';
import { Logo } from '@/shell/logo';

/** The frame of a page that has one small job: signing in, or following a link from a mail. */
export function SlimPage({
  title,
  other,
  children,
}: {
  readonly title: string;
  readonly other?: ReactNode;
  readonly children: ReactNode;
}): ReactNode {
  return (
    <div className="page slim stack">
      <div className="stack tight entry-heading">
        <Logo size={48} />
        <h1>{title}</h1>
      </div>
      <div className="card card-body stack entry-card">{children}</div>
      {other && <p className="muted entry-heading">{other}</p>}
    </div>
  );
}

export const useLinkToken = (): string => useSearchParams().get('token') ?? '';
