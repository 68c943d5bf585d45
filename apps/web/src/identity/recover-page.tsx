'use client';

import { type ReactNode, useState } from 'react';
import { useSession } from '@/account/session';
import { SlimPage, useLinkToken } from '@/account/slim-page';
import { call } from '@/api/client';
import { change } from '@/api/hooks';
import { TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { Link } from '@/ui/link';
import { Notice } from '@/ui/states';
import { LoginField } from './proof-fields';

export function RecoverPage(): ReactNode {
  const token = useLinkToken();
  return token ? <ChoosePassword token={token} /> : <AskForLink />;
}

function AskForLink(): ReactNode {
  const { instance } = useSession();
  const [asked, setAsked] = useState(false);
  const ask = ({ text }: FormValues): unknown =>
    call('requestPasswordReset', {}, { username: text('username') }).then(() => setAsked(true));
  return (
    <SlimPage title="Reset your password" other={<Link href="/signin">Back to sign in</Link>}>
      {instance?.sends_mail === false ? (
        <Notice tone="info">This instance sends no mail. Ask an administrator to set a new password for you.</Notice>
      ) : asked ? (
        <Notice tone="good">If there is such an account, a link is on its way. It works for an hour.</Notice>
      ) : (
        <Form submit="Send a link" onSubmit={ask}>
          <LoginField />
        </Form>
      )}
    </SlimPage>
  );
}

function ChoosePassword({ token }: { readonly token: string }): ReactNode {
  const [name, setName] = useState<string>();
  async function reset({ text }: FormValues): Promise<void> {
    if (text('new') !== text('again')) throw new Error('The two passwords differ. Type them again.');
    setName((await change('resetPassword', {}, { token, password: text('new') })).data.username);
  }
  const onward = name ? (
    <Link href="/signin">Go on to sign in</Link>
  ) : (
    <Link href="/recover-password">Ask for a new link</Link>
  );
  return (
    <SlimPage title="Choose a new password" other={onward}>
      {name ? (
        <Notice tone="good">The password of {name} is changed, and every browser is signed out.</Notice>
      ) : (
        <Form submit="Set password" onSubmit={reset}>
          <TextField label="New password" name="new" type="password" autoComplete="new-password" required autoFocus />
          <TextField label="New password again" name="again" type="password" autoComplete="new-password" required />
        </Form>
      )}
    </SlimPage>
  );
}
