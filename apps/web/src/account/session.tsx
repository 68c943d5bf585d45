'use client';

import { usePathname, useRouter, useSearchParams } from 'next/navigation';
import { createContext, type ReactNode, use, useEffect } from 'react';
import type { Instance, User } from '@/api/generated/schema';
import { useApi } from '@/api/hooks';
import { Failure } from '@/api/loaded';
import { withQuery } from '@/shell/paths';
import { Loading } from '@/ui/states';

interface Session {
  /** Null for a visitor, and undefined until the server has said which. */
  readonly user: User | null | undefined;
  readonly instance: Instance | undefined;
  readonly failure?: ReactNode;
}

const SessionContext = createContext<Session>({ user: undefined, instance: undefined });

export const useSession = (): Session => use(SessionContext);

export function SessionProvider({ children }: { readonly children: ReactNode }): ReactNode {
  const { answer, error, reload } = useApi('getSession', {});
  const instance = useApi('getInstance', {}, { immutable: true }).answer?.data;
  const failure = error && <Failure error={error} onRetry={reload} />;
  return <SessionContext value={{ user: answer?.data, instance, failure }}>{children}</SessionContext>;
}

/** The sign-in page, set to come back here. */
export function useSignInPath(): string {
  const [path, query] = [usePathname(), useSearchParams()];
  if (path === '/signin' || path === '/signup') return withQuery('/signin', { redirect: query.get('redirect') ?? '' });
  return withQuery('/signin', { redirect: query.size ? `${path}?${query}` : path });
}

/** Sends a visitor to sign in. The fragment goes along, since `dolt login` puts its key there. */
export function SignedIn({ children }: { readonly children: ReactNode }): ReactNode {
  const { user, failure } = useSession();
  const signInPath = useSignInPath();
  const router = useRouter();
  useEffect(() => {
    if (user === null) router.replace(signInPath + location.hash);
  }, [user, router, signInPath]);
  return user ? children : (failure ?? <Loading />);
}

/** For use inside `SignedIn`. */
export function useUser(): User {
  const { user } = useSession();
  if (!user) throw new Error('useUser was called outside SignedIn.');
  return user;
}
