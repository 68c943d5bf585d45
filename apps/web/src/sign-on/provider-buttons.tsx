import { LogIn } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSession } from '@/account/session';
import { call } from '@/api/client';
import { returnAddress } from '@/shell/paths';
import { Button } from '@/ui/button';
import { ErrorNotice } from '@/ui/states';
import { useAction } from '@/ui/use-action';
import { SignOnFailure } from './failure-notice';

/** A button for each provider that has a page of its own, above a line that parts them from the password form. */
export function ProviderButtons({ otherwise }: { readonly otherwise: string }): ReactNode {
  const { instance } = useSession();
  const visit = useAction(async (provider: 'oidc' | 'saml') => {
    const { pathname, search, hash } = new URL(
      returnAddress(new URLSearchParams(location.search).get('redirect'), location),
    );
    location.assign((await call('startSignOn', {}, { provider, return_to: pathname + search + hash })).data.url);
  });
  const buttons = (instance?.sign_on ?? []).flatMap(({ provider, label }) =>
    provider === 'ldap' ? (
      []
    ) : (
      <Button
        key={provider}
        icon={LogIn}
        variant={instance?.sign_on_required ? 'primary' : undefined}
        disabled={visit.busy}
        onClick={() => visit.run(provider)}
      >
        Continue with {label}
      </Button>
    ),
  );
  return (
    <>
      <SignOnFailure />
      {buttons.length > 0 && (
        <>
          <div className="stack tight entry-providers">{buttons}</div>
          <ErrorNotice error={visit.error} />
          <p className="muted small entry-divider">{otherwise}</p>
        </>
      )}
    </>
  );
}
