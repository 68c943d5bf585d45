'use client';

import { Webhook as WebhookIcon } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { change, useApi } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { Badge } from '@/ui/badge';
import { Snippet } from '@/ui/copy';
import { DialogButton } from '@/ui/dialog';
import type { FormValues } from '@/ui/form';
import { Link } from '@/ui/link';
import { RemoveButton } from '@/ui/remove-button';
import { Section } from '@/ui/section';
import { Empty, Notice } from '@/ui/states';
import { eventLabels, WebhookFields, webhookIn } from './webhook-fields';

export function WebhooksPage(): ReactNode {
  const { at, path } = useDatabase();
  const [madeSecret, setMadeSecret] = useState<string>();
  async function create(values: FormValues): Promise<void> {
    const webhook = webhookIn(values);
    const { data } = await change('createWebhook', at, { ...webhook, active: true });
    setMadeSecret(webhook.secret ? undefined : data.secret);
  }
  return (
    <Section
      title="Webhooks"
      about="Each is sent a signed JSON payload when something happens here. A delivery that fails is retried for about a day."
      action={
        <DialogButton compact label="Add a webhook" submit="Add webhook" onSubmit={create}>
          <WebhookFields />
        </DialogButton>
      }
    >
      {madeSecret && (
        <>
          <Notice tone="good">Give your receiver this secret. It is not shown again.</Notice>
          <Snippet text={madeSecret} label="Copy the secret" />
        </>
      )}
      <div className="card">
        <LoadedList resource={useApi('listWebhooks', at)} empty={<Empty icon={WebhookIcon} title="No webhooks yet" />}>
          {(webhook) => (
            <li key={webhook.id}>
              <div className="grow">
                <Link className="list-title" href={path('webhooks', webhook.id)}>
                  {webhook.url}
                </Link>
                <div className="muted small">{eventLabels(webhook)}</div>
              </div>
              {webhook.active ? webhook.last_error && <Badge tone="bad" label="Failing" /> : <Badge label="Off" />}
              <RemoveButton label="Delete webhook" onRemove={() => change('deleteWebhook', { ...at, id: webhook.id })}>
                <span className="prose">Nothing more is sent to {webhook.url}, and its deliveries are forgotten.</span>
              </RemoveButton>
            </li>
          )}
        </LoadedList>
      </div>
    </Section>
  );
}
