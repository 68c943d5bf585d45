'use client';

import { Send } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Delivery, Webhook } from '@/api/generated/schema';
import { change, useApi, useList } from '@/api/hooks';
import { Loaded, LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { nextTry, sendLooks } from '@/notifications/send-looks';
import { useWatchPending } from '@/notifications/use-watch-pending';
import { useRoutePart } from '@/shell/use-route-part';
import { formatCount } from '@/text/format';
import { ActionButton } from '@/ui/action-button';
import { Badge, StateIcon } from '@/ui/badge';
import { Button } from '@/ui/button';
import { Snippet } from '@/ui/copy';
import { Dialog, DialogButton } from '@/ui/dialog';
import { Section } from '@/ui/section';
import { Empty } from '@/ui/states';
import { Time } from '@/ui/time';
import { eventLabels, WebhookFields, webhookIn } from './webhook-fields';

export function WebhookPage(): ReactNode {
  const webhook = useApi('getWebhook', { ...useDatabase().at, id: Number(useRoutePart('id')) });
  return <Loaded resource={webhook}>{({ data }) => <WebhookView webhook={data} />}</Loaded>;
}

function WebhookView({ webhook }: { readonly webhook: Webhook }): ReactNode {
  const { id, url, active } = webhook;
  const here = { ...useDatabase().at, id };
  const deliveries = useList('listDeliveries', here);
  useWatchPending(deliveries.answer?.data);
  const controls = (
    <>
      <ActionButton compact action={() => change('updateWebhook', here, { active: !active })}>
        {active ? 'Switch off' : 'Switch on'}
      </ActionButton>
      <DialogButton
        compact
        label="Edit"
        title="Edit the webhook"
        submit="Save"
        onSubmit={(values) => change('updateWebhook', here, webhookIn(values))}
      >
        <WebhookFields webhook={webhook} />
      </DialogButton>
    </>
  );
  const ping = active && (
    <ActionButton compact icon={Send} action={() => change('pingWebhook', here)}>
      Send a ping
    </ActionButton>
  );
  return (
    <>
      <Section title="Webhook" action={controls}>
        <div className="stack tight">
          <span className="mono prose">{url}</span>
          <div className="row wrap">
            {active ? <Badge tone="good" label="Active" /> : <Badge label="Off" />}
            <span className="muted small">{eventLabels(webhook)}</span>
          </div>
        </div>
      </Section>
      <Section title="Deliveries" action={ping}>
        <div className="card">
          <LoadedList resource={deliveries} empty={<Empty icon={Send} title="None in the last 30 days" />}>
            {(delivery) => (
              <DeliveryItem
                key={delivery.id}
                delivery={delivery}
                onAgain={() => change('redeliver', { ...here, delivery: delivery.id })}
              />
            )}
          </LoadedList>
        </div>
      </Section>
    </>
  );
}

const outcomeOf = ({ error, status_code }: Delivery['attempts'][number]): string =>
  error ?? `The receiver answered ${status_code}.`;

function DeliveryItem({
  delivery,
  onAgain,
}: {
  readonly delivery: Delivery;
  readonly onAgain: () => Promise<unknown>;
}): ReactNode {
  const { event, status, attempts, next_attempt_at } = delivery;
  const [open, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  const last = attempts.at(-1);
  const again = (
    <ActionButton compact action={() => onAgain().then(close)}>
      {status === 'pending' ? 'Retry now' : 'Send again'}
    </ActionButton>
  );
  return (
    <li>
      <StateIcon {...sendLooks[status]} />
      <div className="grow">
        <strong className="mono">{event}</strong>
        <div className="muted small prose">
          <Time value={delivery.created_at} /> · {last ? outcomeOf(last) : 'On its way.'}{' '}
          {last && next_attempt_at && nextTry(next_attempt_at)}
        </div>
      </div>
      <Button compact onClick={() => setOpen(true)}>
        Details
      </Button>
      {open && (
        <Dialog drawer title={`Delivery of ${event}`} actions={again} onClose={close}>
          <DeliveryDetails delivery={delivery} />
        </Dialog>
      )}
    </li>
  );
}

function DeliveryDetails({ delivery: { id, payload, attempts } }: { readonly delivery: Delivery }): ReactNode {
  return (
    <div className="card-body stack">
      <p className="muted small mono prose">x-rowhouse-delivery: {id}</p>
      <h3>Payload</h3>
      <Snippet text={JSON.stringify(JSON.parse(payload), null, 2)} label="Copy the payload" />
      {attempts.map((attempt, index) => (
        <div key={attempt.started_at} className="stack tight">
          <h3>Attempt {index + 1}</h3>
          <p className="muted prose">
            <Time value={attempt.started_at} /> · {formatCount(attempt.duration_ms)} ms · {outcomeOf(attempt)}
          </p>
          {attempt.response && <Snippet text={attempt.response} label="Copy the response" />}
        </div>
      ))}
    </div>
  );
}
