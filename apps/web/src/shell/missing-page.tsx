'use client';

import type { ReactNode } from 'react';
import { useSession, useSignInPath } from '@/account/session';
import { LinkButton } from '@/ui/button';
import { NotFound } from '@/ui/states';

export function MissingPage(): ReactNode {
  const visitor = useSession().user === null;
  const signInPath = useSignInPath();
  return (
    <div className="page">
      <h1 className="visually-hidden">Page not found</h1>
      <NotFound
        action={
          <LinkButton href={visitor ? signInPath : '/discover'}>
            {visitor ? 'Sign in to continue' : 'Browse databases'}
          </LinkButton>
        }
      >
        There is nothing at this address, or it is private. Check the spelling,{' '}
        {visitor ? 'or sign in' : 'or ask its owner for access'}.
      </NotFound>
    </div>
  );
}
