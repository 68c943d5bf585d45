import type { ReactNode } from 'react';
import type { Webhook, WebhookEvent } from '@/api/generated/schema';
import { Choice, TextField } from '@/ui/fields';
import type { FormValues } from '@/ui/form';

const events = [
  { value: 'push', label: 'Pushes', hint: 'A branch moves, by a push, a merge or an edit.' },
  { value: 'pull_request', label: 'Pull requests', hint: 'One is opened, closed or merged.' },
  { value: 'branch', label: 'Branches', hint: 'One is created or deleted.' },
] as const;

export const eventLabels = (webhook: Webhook): string =>
  events.flatMap(({ value, label }) => (webhook.events.includes(value) ? label : [])).join(', ');

export function WebhookFields({ webhook }: { readonly webhook?: Webhook }): ReactNode {
  return (
    <>
      <TextField
        label="Payload URL"
        name="url"
        type="url"
        placeholder="https://"
        defaultValue={webhook?.url}
        maxLength={2000}
        required
      />
      <TextField
        label="Secret"
        name="secret"
        hint={`It signs each payload. Leave it empty to ${webhook ? 'keep the present one' : 'have one made'}.`}
        autoComplete="off"
        spellCheck={false}
        maxLength={255}
      />
      {events.map((event) => (
        <Choice
          key={event.value}
          name="events"
          {...event}
          defaultChecked={webhook?.events.includes(event.value) ?? true}
        />
      ))}
    </>
  );
}

export const webhookIn = ({ text, all }: FormValues): { url: string; secret?: string; events: WebhookEvent[] } => ({
  url: text('url'),
  secret: text('secret') || undefined,
  events: all('events') as WebhookEvent[],
});
