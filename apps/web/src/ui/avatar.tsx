import type { CSSProperties, ReactNode } from 'react';
import { classes } from './classes';

/** An initial on a colour that follows from the name, so that no picture is fetched from elsewhere. */
export function Avatar({ name, size }: { readonly name: string; readonly size?: 'medium' | 'large' }): ReactNode {
  const letters = [...name];
  const hue = letters.reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 360, 0);
  return (
    <span
      aria-hidden
      className={classes('avatar', size)}
      data-initial={letters[0]}
      style={{ '--hue': hue } as CSSProperties}
    />
  );
}
