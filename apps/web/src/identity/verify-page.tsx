'use client';

import { type ReactNode, useState } from 'react';
import { useSession } from '@/account/session';
import { SlimPage, useLinkToken } from '@/account/slim-page';
import { change } from '@/api/hooks';
import { useRoutePart } from '@/shell/use-route-part';
import { Form, type FormValues } from '@/ui/form';
import { Link } from '@/ui/link';
import { Loading, Notice } from '@/ui/states';
import { CurrentPassword } from './proof-fields';

export function VerifyPage(): ReactNode {
  const [name, address, token] = [useRoutePart('name'), useRoutePart('address'), useLinkToken()];
  const { user, failure } = useSession();
  const [verified, setVerified] = useState(false);
  async function verify({ text }: FormValues): Promise<void> {
    await change('verifyEmail', {}, { token, password: text('password') || undefined });
    setVerified(true);
  }
  if (user === undefined) return failure ?? <Loading />;
  const onward = user ? (
    <Link href="/settings/email">Your email settings</Link>
  ) : (
    <Link href="/signin">Go on to sign in</Link>
  );
  return (
    <SlimPage title="Verify your address" other={verified && onward}>
      {verified ? (
        <Notice tone="good">Your address is verified.</Notice>
      ) : (
        <Form submit="Verify address" onSubmit={verify}>
          <p className="prose">
            Confirm that <strong>{address}</strong> is the address of your account, <strong>{name}</strong>.
          </p>
          {user?.username !== name && <CurrentPassword />}
        </Form>
      )}
    </SlimPage>
  );
}
