import { CircleCheck, CircleDot } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Issue, Label } from '@/api/generated/schema';
import type { StateLook } from '@/ui/badge';

export const issueLooks: Readonly<Record<Issue['state'], StateLook>> = {
  open: { label: 'Open', tone: 'good', icon: CircleDot },
  closed: { label: 'Closed', tone: 'merged', icon: CircleCheck },
};

/** The colour goes on a dot, so that any colour someone picks leaves the name readable. */
export function LabelChip({ label }: { readonly label: Label }): ReactNode {
  return (
    <span className="badge plain" data-tone="neutral" title={label.description}>
      <span className="dot" style={{ background: `#${label.color}` }} />
      {label.name}
    </span>
  );
}
