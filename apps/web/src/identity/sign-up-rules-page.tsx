'use client';

import { AtSign } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSession } from '@/account/session';
import { change, useApi } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { DialogButton } from '@/ui/dialog';
import { TextField } from '@/ui/fields';
import { RemoveButton } from '@/ui/remove-button';
import { Section } from '@/ui/section';
import { Empty, Notice } from '@/ui/states';
import { Time } from '@/ui/time';

export function SignUpRulesPage(): ReactNode {
  const rules = useApi('adminListSignUpRules', {});
  const { instance } = useSession();
  const open = rules.answer?.meta.open_to_all;
  const add = (
    <DialogButton
      compact
      label="Add a rule"
      submit="Allow"
      onSubmit={({ text }) => change('adminAddSignUpRule', {}, { pattern: text('pattern') })}
    >
      <TextField
        label="Address or domain"
        name="pattern"
        hint="Such as name@example.org, or *@example.org for everyone there."
        autoComplete="off"
        required
      />
    </DialogButton>
  );
  return (
    <Section
      title="Sign-up rules"
      action={add}
      about="While sign-up is closed, only these addresses can make an account."
    >
      {open && (
        <Notice tone="info">
          Anyone can sign up now. For these rules to apply, run the installer with{' '}
          <code>--whitelist-all-users=false</code> and restart.
        </Notice>
      )}
      {open === false && instance?.sends_mail === false && (
        <Notice tone="warning">
          This instance sends no mail, so it cannot check that an address belongs to whoever types it.
        </Notice>
      )}
      <div className="card">
        <LoadedList resource={rules} empty={<Empty icon={AtSign} title="No rules yet" />}>
          {({ id, pattern, created_at }) => (
            <li key={id}>
              <span className="grow truncate mono">{pattern}</span>
              <span className="muted small">
                <Time value={created_at} />
              </span>
              <RemoveButton label={`Remove ${pattern}`} onRemove={() => change('adminRemoveSignUpRule', { id })}>
                Accounts that it let in stay.
              </RemoveButton>
            </li>
          )}
        </LoadedList>
      </div>
    </Section>
  );
}
