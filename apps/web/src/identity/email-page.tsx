'use client';

import type { ReactNode } from 'react';
import { useSession, useUser } from '@/account/session';
import { call } from '@/api/client';
import type { EmailSettings, MailLevel } from '@/api/generated/schema';
import { change, useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { Badge } from '@/ui/badge';
import { DialogButton } from '@/ui/dialog';
import { Choice, TextField } from '@/ui/fields';
import { Form } from '@/ui/form';
import { Section } from '@/ui/section';
import { Notice } from '@/ui/states';
import { CurrentPassword, useHasPassword } from './proof-fields';

const levels = [
  { value: 'all', label: 'All of them', hint: 'Including those from databases that you watch.' },
  {
    value: 'direct',
    label: 'Only my conversations',
    hint: 'Mentions, requests, and what you opened, joined or follow.',
  },
  { value: 'none', label: 'None', hint: 'Mail about your account, and invitations, still come.' },
] as const;

export function EmailPage(): ReactNode {
  return <Loaded resource={useApi('getEmailSettings', {})}>{({ data }) => <EmailView {...data} />}</Loaded>;
}

function EmailView({ pending_address, mail_level }: EmailSettings): ReactNode {
  const [{ address, is_verified }] = useUser().email_addresses;
  const sendsMail = useSession().instance?.sends_mail;
  const changeButton = useHasPassword() && (
    <DialogButton
      compact
      label="Change address"
      submit={sendsMail ? 'Send a link' : 'Change'}
      onSubmit={({ text }) => change('changeEmail', {}, { address: text('address'), password: text('password') })}
    >
      <TextField label="New address" name="address" type="email" autoComplete="email" required />
      <CurrentPassword />
    </DialogButton>
  );
  return (
    <>
      <Section title="Email address" action={changeButton}>
        <div className="row wrap">
          <span className="prose">{address}</span>
          {is_verified ? (
            <Badge tone="good" label="Verified" />
          ) : (
            sendsMail && <Badge tone="warning" label="Not verified" />
          )}
        </div>
        {sendsMail && (pending_address || !is_verified) && (
          <Form submit="Send the link again" success="Sent" onSubmit={() => call('sendVerification', {})}>
            <Notice tone="info">
              {pending_address
                ? `Your address becomes ${pending_address} once you follow the link that was sent there.`
                : 'Notifications are mailed only once you follow the link that was sent to this address.'}
            </Notice>
          </Form>
        )}
      </Section>
      <Section title="Notifications by mail" about="They always reach your inbox on the site.">
        {sendsMail ? (
          <Form
            submit="Save"
            success="Saved"
            onSubmit={({ text }) => change('setMailLevel', {}, { mail_level: text('level') as MailLevel })}
          >
            {levels.map((level) => (
              <Choice
                key={level.value}
                type="radio"
                name="level"
                {...level}
                defaultChecked={level.value === mail_level}
              />
            ))}
          </Form>
        ) : (
          <Notice tone="info">This instance sends no mail.</Notice>
        )}
      </Section>
    </>
  );
}
