import type { ReactNode } from 'react';
import { Form } from '@/ui/form';
import { Notice } from '@/ui/states';

interface WriteOfferProps {
  readonly label: string;
  readonly onRun: () => unknown;
  readonly children: ReactNode;
}

/** A statement may have come in a link, so one that writes always waits for a click. */
export function WriteOffer({ label, onRun, children }: WriteOfferProps): ReactNode {
  return (
    <Form submit={label} onSubmit={onRun}>
      <Notice tone="info">{children}</Notice>
    </Form>
  );
}
