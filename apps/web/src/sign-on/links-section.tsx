import { Fingerprint } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSession, useUser } from '@/account/session';
import { call } from '@/api/client';
import type { SignOnProvider } from '@/api/generated/schema';
import { change, useApi } from '@/api/hooks';
import { CurrentPassword, useHasPassword } from '@/identity/proof-fields';
import { DialogButton } from '@/ui/dialog';
import { TextField } from '@/ui/fields';
import type { FormValues } from '@/ui/form';
import { Section } from '@/ui/section';
import { Time } from '@/ui/time';
import { SignOnFailure } from './failure-notice';

export function LinksSection(): ReactNode {
  const offered = useSession().instance?.sign_on ?? [];
  const links = useApi('listSignOnLinks', {}).answer?.data;
  if (!links || offered.length + links.length === 0) return null;
  const unused = offered.filter(({ provider }) => !links.some((link) => link.provider === provider));
  return (
    <Section title="Single sign-on" about="Whoever can sign in at a connected provider gets into this account.">
      <SignOnFailure />
      <ul className="card list">
        {links.map(({ provider, label, login, last_used_at }) => (
          <li key={provider}>
            <Fingerprint className="toned" data-tone="good" />
            <div className="grow">
              <strong className="provider-name">{label}</strong>
              <div className="muted small prose">
                Connected as {login} · last used <Time value={last_used_at} />
              </div>
            </div>
            <DialogButton
              compact
              label="Disconnect"
              title={`Disconnect ${label}?`}
              submit="Disconnect"
              destructive
              onSubmit={() => change('deleteSignOnLink', { provider })}
            >
              <p>Your other browsers are signed out, and you leave the teams that its groups put you on.</p>
            </DialogButton>
          </li>
        ))}
        {unused.map((one) => (
          <li key={one.provider}>
            <Fingerprint className="muted" />
            <div className="grow">
              <strong className="provider-name">{one.label}</strong>
              <div className="muted small">Not connected</div>
            </div>
            <ConnectButton {...one} />
          </li>
        ))}
      </ul>
    </Section>
  );
}

function ConnectButton({ provider, label }: SignOnProvider): ReactNode {
  const { username } = useUser();
  const hasPassword = useHasPassword();
  async function connect({ text }: FormValues): Promise<void> {
    const password = text('password');
    if (provider === 'ldap')
      await change('linkDirectory', {}, { login: text('login'), directory_password: text('theirs'), password });
    else location.assign((await call('startLink', {}, { provider, password })).data.url);
  }
  return (
    <DialogButton compact label="Connect" title={`Connect ${label}`} submit="Continue" onSubmit={connect}>
      {provider === 'ldap' ? (
        <>
          <TextField label={`Username at ${label}`} name="login" autoComplete="off" required />
          <TextField label={`Password at ${label}`} name="theirs" type="password" autoComplete="off" required />
        </>
      ) : (
        <p>You will sign in there, and it will from then on sign you in here as {username}.</p>
      )}
      {hasPassword && <CurrentPassword />}
    </DialogButton>
  );
}
