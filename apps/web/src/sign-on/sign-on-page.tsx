'use client';

import { CircleAlert, Fingerprint } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { call } from '@/api/client';
import type { SignOnSettings } from '@/api/generated/schema';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { plural } from '@/text/format';
import { ActionButton } from '@/ui/action-button';
import { Badge } from '@/ui/badge';
import { Snippet } from '@/ui/copy';
import { Section } from '@/ui/section';
import { Empty, Notice } from '@/ui/states';
import { Time } from '@/ui/time';
import { GroupRulesSection } from './group-rules-section';

export function SignOnPage(): ReactNode {
  return <Loaded resource={useApi('adminGetSignOn', {})}>{({ data }) => <SignOnView settings={data} />}</Loaded>;
}

function whoEnters({ allowed_groups, required }: SignOnSettings): string {
  const named = allowed_groups.length > 0 && !allowed_groups.includes('*');
  const who = named ? `Members of ${allowed_groups.join(', ')} can sign in.` : 'Sign-on is not limited to any group.';
  return `${who} ${required ? 'Only administrators can still use a password of this instance.' : 'Passwords of this instance work too.'}`;
}

function SignOnView({ settings }: { readonly settings: SignOnSettings }): ReactNode {
  const { providers, failures } = settings;
  if (providers.length === 0) {
    return (
      <Section title="Single sign-on">
        <div className="card">
          <Empty icon={Fingerprint} title="No identity provider is set up">
            Add <code>oidc</code>, <code>saml</code> or <code>ldap</code> to <code>installer_config.yaml</code>, run the
            installer, and restart.
          </Empty>
        </div>
      </Section>
    );
  }
  return (
    <>
      <Section title="Single sign-on" about={whoEnters(settings)}>
        {providers.map((one) => (
          <ProviderCard key={one.provider} {...one} settings={settings} />
        ))}
      </Section>
      <GroupRulesSection groupsSeen={settings.groups_seen} />
      <Section title="Failures in the last week">
        {failures.length === 0 ? (
          <p className="muted">None.</p>
        ) : (
          <ul className="card list">
            {failures.map(({ id, provider, reason, created_at }) => (
              <li key={id}>
                <CircleAlert className="toned" data-tone="bad" />
                <div className="grow">
                  <div className="prose">{reason}</div>
                  <div className="muted small">
                    {provider.toUpperCase()} · <Time value={created_at} />
                  </div>
                </div>
              </li>
            ))}
          </ul>
        )}
      </Section>
    </>
  );
}

function ProviderCard({
  provider,
  label,
  users,
  settings,
}: SignOnSettings['providers'][number] & { readonly settings: SignOnSettings }): ReactNode {
  const [verdict, setVerdict] = useState<{ works: boolean; message: string }>();
  const { callback_url, saml_entity_id } = settings;
  const addresses = Object.entries(
    {
      oidc: { 'Redirect URI': callback_url },
      saml: {
        'Entity ID': saml_entity_id,
        'Assertion consumer URL': callback_url,
        Metadata: callback_url.replace(/\/callback$/, ''),
      },
      ldap: {},
    }[provider],
  ) as [string, string][];
  return (
    <div className="card">
      <div className="card-header">
        <h3 className="provider-name truncate">{label}</h3>
        {label.toLowerCase() !== provider && <Badge label={provider.toUpperCase()} />}
        <span className="grow muted small truncate">{plural(users, 'user')}</span>
        <ActionButton
          compact
          aria-label={`Check ${label}`}
          action={async () => setVerdict((await call('adminCheckProvider', {}, { provider })).data)}
        >
          Check
        </ActionButton>
      </div>
      {(verdict || addresses.length > 0) && (
        <div className="card-body stack">
          {verdict && (
            <Notice tone={verdict.works ? 'good' : 'bad'}>
              <span className="prose">{verdict.message}</span>
            </Notice>
          )}
          {addresses.map(([name, address]) => (
            <div key={name} className="field">
              <span className="field-label">{name}</span>
              <Snippet text={address} label={`Copy ${name}`} />
            </div>
          ))}
        </div>
      )}
    </div>
  );
}
