import type { ReactNode } from 'react';
import { Time } from '@/ui/time';

/** When a token, a key or an app was added, and last used. */
export function Usage({
  created_at,
  last_used_at,
}: {
  readonly created_at: string;
  readonly last_used_at: string | null;
}): ReactNode {
  return (
    <span>
      Added <Time value={created_at} /> ·{' '}
      {last_used_at ? (
        <>
          last used <Time value={last_used_at} />
        </>
      ) : (
        'never used'
      )}
    </span>
  );
}
