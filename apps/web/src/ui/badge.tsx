import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { classes } from './classes';

export type Tone = 'neutral' | 'info' | 'good' | 'bad' | 'warning' | 'merged';

/** How a state is shown. The icon and label carry its meaning, so that colour never has to. */
export interface StateLook {
  readonly label: string;
  readonly tone: Tone;
  readonly icon: LucideIcon;
}

export function Badge({
  label,
  tone = 'neutral',
  icon: Icon,
  solid,
}: Partial<StateLook> & { readonly solid?: boolean }): ReactNode {
  return (
    <span className={classes('badge', solid && 'solid')} data-tone={tone}>
      {Icon && <Icon />}
      {label}
    </span>
  );
}

export function StateIcon({ label, tone, icon: Icon }: StateLook): ReactNode {
  return <Icon className="toned" data-tone={tone} role="img" aria-label={label} />;
}
