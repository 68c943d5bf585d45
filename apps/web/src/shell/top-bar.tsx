'use client';

import { Database, LogOut, Plus, Search, Settings, Star, UserRound } from 'lucide-react';
import { usePathname, useRouter } from 'next/navigation';
import { type ReactNode, useEffect, useRef } from 'react';
import { useSession, useSignInPath } from '@/account/session';
import { call } from '@/api/client';
import { NotificationBell } from '@/notifications/bell';
import { Avatar } from '@/ui/avatar';
import { LinkButton } from '@/ui/button';
import { SearchBox } from '@/ui/fields';
import { Link } from '@/ui/link';
import { NavItem } from '@/ui/navigation';
import { Popover } from '@/ui/popover';
import { ErrorNotice } from '@/ui/states';
import { useAction } from '@/ui/use-action';
import { Logo } from './logo';
import { databasePath, userPath, withQuery } from './paths';
import { useRoutePart } from './use-route-part';

export function TopBar(): ReactNode {
  const { user } = useSession();
  const signInPath = useSignInPath();
  const entering = ['/signin', '/signup'].includes(usePathname());
  const [owner, name] = [useRoutePart('owner'), useRoutePart('database')];
  return (
    <header className="top-bar">
      <a className="button skip-link" href="#content">
        Skip to content
      </a>
      <Link className="brand" href="/" aria-label="Rowhouse">
        <Logo>{!name && 'Rowhouse'}</Logo>
      </Link>
      <div className="row grow crumbs">
        {name && (
          <>
            <Link className="plain truncate" href={userPath(owner)}>
              {owner}
            </Link>
            /
            <Link className="plain truncate" href={databasePath({ owner, name })}>
              <strong>{name}</strong>
            </Link>
          </>
        )}
      </div>
      <SiteSearch />
      <LinkButton className="square narrow-only" href="/discover" icon={Search} aria-label="Search databases" />
      {user && (
        <>
          <LinkButton
            className="square"
            href="/profile/new-repository"
            icon={Plus}
            aria-label="Create a database"
            title="Create a database"
          />
          <NotificationBell />
          <AccountMenu name={user.username} />
        </>
      )}
      {user === null && !entering && (
        <LinkButton variant="primary" href={signInPath}>
          Sign in
        </LinkButton>
      )}
    </header>
  );
}

function SiteSearch(): ReactNode {
  const router = useRouter();
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const focusOnSlash = (event: KeyboardEvent): void => {
      if (event.key !== '/' || (event.target as Element).closest('input, textarea, select, [contenteditable]')) return;
      event.preventDefault();
      input.current?.focus();
    };
    document.addEventListener('keydown', focusOnSlash);
    return () => document.removeEventListener('keydown', focusOnSlash);
  }, []);
  return (
    <search className="wide-only">
      <form
        onSubmit={(event) => {
          event.preventDefault();
          router.push(withQuery('/discover', { q: input.current?.value }));
          event.currentTarget.reset();
        }}
      >
        <SearchBox
          ref={input}
          label="Search all databases"
          placeholder="Type / to search"
          maxLength={200}
          aria-keyshortcuts="/"
        />
      </form>
    </search>
  );
}

function AccountMenu({ name }: { readonly name: string }): ReactNode {
  const signOut = useAction(() => call('signOut', {}).then(() => location.assign('/')));
  return (
    <Popover label="Account menu" buttonClass="account-button" trigger={<Avatar name={name} size="medium" />}>
      {() => (
        <>
          <NavItem icon={UserRound} label={name} href={userPath(name)} />
          <hr />
          <NavItem icon={Database} label="Your databases" href="/profile" />
          <NavItem icon={Star} label="Your stars" href="/profile/starred" />
          <NavItem icon={Settings} label="Settings" href="/settings/profile" />
          <hr />
          <button type="button" className="nav-item" onClick={() => signOut.run()}>
            <LogOut />
            Sign out
          </button>
          <ErrorNotice error={signOut.error} />
        </>
      )}
    </Popover>
  );
}
