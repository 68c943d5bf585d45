'use client';

import { Check, X } from 'lucide-react';
import { useSearchParams } from 'next/navigation';
import type { ReactNode } from 'react';
import { SignedIn, useUser } from '@/account/session';
import { SlimPage } from '@/account/slim-page';
import { UserLink } from '@/account/user-link';
import { call, type Params } from '@/api/client';
import { useApi } from '@/api/hooks';
import { ActionButton } from '@/ui/action-button';
import { Form } from '@/ui/form';
import { Link } from '@/ui/link';
import { ErrorNotice, Loading } from '@/ui/states';

export function AuthorizePage(): ReactNode {
  return (
    <SignedIn>
      <Question />
    </SignedIn>
  );
}

function Question(): ReactNode {
  // The API checks the query before anything is shown or sent.
  const request = Object.fromEntries(useSearchParams()) as Params<'getAuthorization'>;
  const { answer, error } = useApi('getAuthorization', request);
  const { username } = useUser();
  if (error) {
    return (
      <SlimPage title="This app’s request is not valid">
        <ErrorNotice error={error} />
      </SlimPage>
    );
  }
  if (!answer) return <Loading />;
  const { name, owner } = answer.data;
  const { protocol, host } = new URL(request.redirect_uri);
  const reply = async (approve: boolean): Promise<void> =>
    location.assign((await call('answerAuthorization', {}, { ...request, approve })).data.url);
  return (
    <SlimPage
      title={`Authorize ${name}?`}
      other={
        <>
          You can revoke it at any time, under <Link href="/settings/apps">Apps</Link>.
        </>
      }
    >
      <Form
        submit="Authorize"
        onSubmit={() => reply(true)}
        actions={<ActionButton action={() => reply(false)}>Cancel</ActionButton>}
      >
        <p>
          It will act as <strong>{username}</strong>.{' '}
          {owner && (
            <>
              It was registered by <UserLink name={owner} />.
            </>
          )}
        </p>
        <ul className="stack tight">
          <li className="row">
            <Check className="toned" data-tone="good" />
            It can read, change and delete databases as you can.
          </li>
          <li className="row">
            <X className="muted" />
            It cannot see or change how you sign in.
          </li>
        </ul>
        <p className="muted small prose">
          {protocol === 'https:'
            ? `Your answer goes to ${host}.`
            : `Your answer goes to a program on this computer (${host}). Go on only if you have just started it.`}
        </p>
      </Form>
    </SlimPage>
  );
}
