'use client';

import { useRouter, useSearchParams } from 'next/navigation';
import { type ReactNode, useEffect, useState } from 'react';
import { type ApiError, call } from '@/api/client';
import { CodeField, LoginField } from '@/identity/proof-fields';
import { returnAddress, withQuery } from '@/shell/paths';
import { ProviderButtons } from '@/sign-on/provider-buttons';
import { TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { Link } from '@/ui/link';
import { Notice } from '@/ui/states';
import { useSession } from './session';
import { SlimPage } from './slim-page';

/** Loads the page afresh, so that nothing fetched as a visitor stays on show. */
function goBack(): void {
  location.replace(returnAddress(new URLSearchParams(location.search).get('redirect'), location));
}

function EntryPage({
  title,
  other,
  children,
}: {
  readonly title: string;
  readonly other: ReactNode;
  readonly children: ReactNode;
}): ReactNode {
  const signedIn = !!useSession().user;
  useEffect(() => {
    if (signedIn) goBack();
  }, [signedIn]);
  return (
    <SlimPage title={title} other={other}>
      {children}
    </SlimPage>
  );
}

/** A link between the two pages, which keeps the way back. */
function OtherEntry({ path, children }: { readonly path: string; readonly children: ReactNode }): ReactNode {
  const href = withQuery(path, { redirect: useSearchParams().get('redirect') ?? '' });
  const router = useRouter();
  return (
    <Link
      href={href}
      onNavigate={(event) => {
        event.preventDefault();
        router.push(href + location.hash);
      }}
    >
      {children}
    </Link>
  );
}

export function SignInPage(): ReactNode {
  const { instance } = useSession();
  const [needsCode, setNeedsCode] = useState(false);
  const directory = instance?.sign_on.find(({ provider }) => provider === 'ldap');
  const isForAdmins = instance?.sign_on_required && !directory;
  async function signIn({ text }: FormValues): Promise<void> {
    const body = { username: text('username'), password: text('password'), code: text('code') || undefined };
    await call('signIn', {}, body).then(goBack, (error: ApiError) => {
      if (error.status !== 422) throw error;
      setNeedsCode(true);
    });
  }
  return (
    <EntryPage
      title="Sign in to Rowhouse"
      other={
        instance?.sign_up_open && (
          <>
            New here? <OtherEntry path="/signup">Create an account</OtherEntry>
          </>
        )
      }
    >
      <ProviderButtons otherwise={isForAdmins ? 'or as an administrator' : 'or with a password'} />
      <Form submit="Sign in" onSubmit={signIn}>
        <LoginField hint={directory && `Your ${directory.label} account works here.`} />
        <TextField label="Password" name="password" type="password" autoComplete="current-password" required />
        {needsCode && <CodeField autoFocus />}
      </Form>
      <Link className="small entry-heading" href="/recover-password">
        Forgot your password?
      </Link>
    </EntryPage>
  );
}

export function SignUpPage(): ReactNode {
  const { instance } = useSession();
  const [awaited, setAwaited] = useState<string>();
  async function signUp({ text }: FormValues): Promise<void> {
    const { data } = await call(
      'signUp',
      {},
      { username: text('username'), email: text('email'), password: text('password') },
    );
    if (data.must_verify) setAwaited(text('email'));
    else goBack();
  }
  return (
    <EntryPage
      title="Create your account"
      other={
        <>
          Have an account? <OtherEntry path="/signin">Sign in</OtherEntry>
        </>
      }
    >
      {instance?.sign_up_open === false ? (
        <Notice tone="info">
          Sign-up is closed here.{' '}
          {instance.sign_on.length > 0
            ? 'Sign in with your organization’s account instead.'
            : 'Ask an administrator to make you an account.'}
        </Notice>
      ) : awaited ? (
        <Notice tone="good">Follow the link that was sent to {awaited}, and then sign in.</Notice>
      ) : (
        <>
          <ProviderButtons otherwise="or with a password" />
          <Form submit="Create account" onSubmit={signUp}>
            <TextField
              label="Username"
              name="username"
              hint="Letters, digits, - and _. It is part of your databases’ addresses."
              autoComplete="username"
              autoCapitalize="none"
              required
              autoFocus
            />
            <TextField label="Email" name="email" type="email" autoComplete="email" required />
            <TextField label="Password" name="password" type="password" autoComplete="new-password" required />
          </Form>
        </>
      )}
    </EntryPage>
  );
}
