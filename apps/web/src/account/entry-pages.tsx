'use client';

import { useRouter, useSearchParams } from 'next/navigation';
import { type ReactNode, useEffect } from 'react';
import { call } from '@/api/client';
import { Logo } from '@/shell/logo';
import { returnAddress, withQuery } from '@/shell/paths';
import { TextField } from '@/ui/fields';
import { Form } from '@/ui/form';
import { Link } from '@/ui/link';
import { Notice } from '@/ui/states';
import { useSession } from './session';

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
    <div className="page slim stack">
      <div className="stack tight entry-heading">
        <Logo size={48} />
        <h1>{title}</h1>
      </div>
      <div className="card card-body entry-card">{children}</div>
      <p className="muted entry-heading">{other}</p>
    </div>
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
      <Form
        submit="Sign in"
        onSubmit={({ text }) =>
          call('signIn', {}, { username: text('username'), password: text('password') }).then(goBack)
        }
      >
        <TextField
          label="Username or email"
          name="username"
          autoComplete="username"
          autoCapitalize="none"
          required
          autoFocus
        />
        <TextField label="Password" name="password" type="password" autoComplete="current-password" required />
      </Form>
    </EntryPage>
  );
}

export function SignUpPage(): ReactNode {
  const { instance } = useSession();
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
        <Notice tone="info">Sign-up is closed here. Ask an administrator to make you an account.</Notice>
      ) : (
        <Form
          submit="Create account"
          onSubmit={({ text }) =>
            call('signUp', {}, { username: text('username'), email: text('email'), password: text('password') }).then(
              goBack,
            )
          }
        >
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
      )}
    </EntryPage>
  );
}
