import type { ReactNode } from 'react';
import type { StateLook } from '@/ui/badge';
import './pulls.css';

/** A verdict, its reason, and the next step. */
export function Status({
  look: { icon: Icon, tone, label },
  action,
  children,
}: {
  readonly look: StateLook;
  readonly action?: ReactNode;
  readonly children: ReactNode;
}): ReactNode {
  return (
    <div className="merge-status" data-tone={tone}>
      <Icon />
      <div className="row wrap top">
        <div>
          <h2>{label}</h2>
          {children}
        </div>
        {action}
      </div>
    </div>
  );
}
