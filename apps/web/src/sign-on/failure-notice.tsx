import { type ReactNode, useEffect, useState } from 'react';
import { ErrorNotice } from '@/ui/states';

const COOKIE = 'rowhouse_sign_on_failure';

/** Why the visit to an identity provider that has just ended did not work. It is shown once. */
export function SignOnFailure(): ReactNode {
  const [failure, setFailure] = useState<Error>();
  useEffect(() => {
    const left = document.cookie.split('; ').find((pair) => pair.startsWith(`${COOKIE}=`));
    if (!left) return;
    // biome-ignore lint/suspicious/noDocumentCookie: browsers withhold the cookie store from plain HTTP
    document.cookie = `${COOKIE}=; path=/; max-age=0`;
    setFailure(new Error(new URLSearchParams(left).get(COOKIE) ?? ''));
  }, []);
  return <ErrorNotice error={failure} />;
}
