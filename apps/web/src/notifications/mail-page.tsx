'use client';

import { Mail as MailIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { useUser } from '@/account/session';
import { call } from '@/api/client';
import type { Mail, MailStatus } from '@/api/generated/schema';
import { change, useApi, useList } from '@/api/hooks';
import { Loaded, LoadedList } from '@/api/loaded';
import { plural } from '@/text/format';
import { ActionButton } from '@/ui/action-button';
import { StateIcon } from '@/ui/badge';
import { TextField } from '@/ui/fields';
import { Form } from '@/ui/form';
import { Section } from '@/ui/section';
import { Empty, Notice } from '@/ui/states';
import { Time } from '@/ui/time';
import { nextTry, sendLooks } from './send-looks';
import { useWatchPending } from './use-watch-pending';

export function MailPage(): ReactNode {
  return <Loaded resource={useApi('adminGetMail', {})}>{({ data }) => <MailView status={data} />}</Loaded>;
}

function MailView({ status }: { readonly status: MailStatus }): ReactNode {
  const { server, problem, waiting, template_faults } = status;
  const address = useUser().email_addresses[0]?.address;
  const messages = useList('adminListMail', {});
  useWatchPending(messages.answer?.data);
  const about = server
    ? `Sent from ${server.from} through ${server.address}, with the auth method ${server.auth_method}${server.implicit_tls ? ' and implicit TLS' : ''}.`
    : 'Without mail, accounts and the inbox still work, invited users are let in at once, and administrators reset passwords.';
  return (
    <>
      <Section title="Outgoing mail" about={about}>
        {problem && (
          <Notice tone={server ? 'bad' : 'info'}>
            <span className="prose">{problem}</span>
          </Notice>
        )}
        {template_faults.map((fault) => (
          <Notice key={fault} tone="warning">
            A template is broken, so the built-in one is used: {fault}
          </Notice>
        ))}
        {server && (
          <Form
            submit="Send a test message"
            success="The server accepted it"
            onSubmit={({ text }) => call('adminSendTestMail', {}, { to: text('to') })}
          >
            <TextField label="Test recipient" name="to" inputMode="email" defaultValue={address} required />
          </Form>
        )}
      </Section>
      {server && (
        <Section
          title="Last 30 days"
          action={
            waiting > 0 && (
              <ActionButton compact action={() => change('adminRetryMail', {})}>
                Retry {plural(waiting, 'message')} now
              </ActionButton>
            )
          }
        >
          <div className="card">
            <LoadedList resource={messages} empty={<Empty icon={MailIcon} title="No mail yet" />}>
              {(mail) => <MailItem key={mail.id} mail={mail} />}
            </LoadedList>
          </div>
        </Section>
      )}
    </>
  );
}

function MailItem({ mail }: { readonly mail: Mail }): ReactNode {
  return (
    <li>
      <StateIcon {...sendLooks[mail.status]} />
      <div className="grow">
        <div className="truncate">{mail.address}</div>
        <div className="muted small prose">
          {mail.template} · <Time value={mail.created_at} />
          {mail.error && ` · ${mail.error} ${mail.next_attempt_at ? nextTry(mail.next_attempt_at) : ''}`}
        </div>
      </div>
    </li>
  );
}
