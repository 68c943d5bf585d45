'use client';

import { type ReactNode, useState } from 'react';
import { SlimPage, useLinkToken } from '@/account/slim-page';
import { call } from '@/api/client';
import { Choice } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { Link } from '@/ui/link';
import { Notice } from '@/ui/states';

/** It waits for a click, since mail scanners open every link. */
export function UnsubscribePage(): ReactNode {
  const token = useLinkToken();
  const [outcome, setOutcome] = useState<string>();
  async function unsubscribe({ text }: FormValues): Promise<void> {
    const everything = text('scope') === 'everything';
    await call('unsubscribe', { token, everything });
    setOutcome(everything ? 'Notifications are no longer mailed to you.' : 'You no longer follow that conversation.');
  }
  return (
    <SlimPage title="Unsubscribe" other={<Link href="/settings/email">All your email settings</Link>}>
      {outcome ? (
        <Notice tone="good">{outcome}</Notice>
      ) : (
        <Form submit="Unsubscribe" onSubmit={unsubscribe}>
          <Choice
            type="radio"
            name="scope"
            value="one"
            label="From that conversation"
            hint="A mention still reaches you."
            defaultChecked
          />
          <Choice
            type="radio"
            name="scope"
            value="everything"
            label="From all notification mail"
            hint="Your inbox on the site still fills."
          />
        </Form>
      )}
    </SlimPage>
  );
}
