import type { ComponentProps, ReactNode } from 'react';
import { Button } from './button';
import { useAction } from './use-action';

/** A button that does one thing at once, and says beside itself why if that fails. */
export function ActionButton({
  action,
  ...button
}: { readonly action: () => unknown } & Omit<ComponentProps<typeof Button>, 'onClick'>): ReactNode {
  const { run, busy, error } = useAction(action);
  return (
    <>
      <Button {...button} busy={busy} onClick={() => run()} />
      {error && (
        <span className="small toned" data-tone="bad" role="alert">
          {error.message}
        </span>
      )}
    </>
  );
}
