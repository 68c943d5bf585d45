'use client';

import { Blocks } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useSession } from '@/account/session';
import type { NewApp } from '@/api/generated/schema';
import { change, useApi } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { Usage } from '@/settings/usage';
import { CopyButton, Snippet } from '@/ui/copy';
import { DialogButton } from '@/ui/dialog';
import { Choice, TextField } from '@/ui/fields';
import type { FormValues } from '@/ui/form';
import { RemoveButton } from '@/ui/remove-button';
import { Section } from '@/ui/section';
import { Empty, Notice } from '@/ui/states';

export function AppsPage(): ReactNode {
  return (
    <>
      <AuthorizedApps />
      <OwnApps />
    </>
  );
}

function AuthorizedApps(): ReactNode {
  const site = useSession().instance?.base_url ?? '';
  // dh takes a host's name alone, and always uses HTTPS.
  const [, host] = /^https:\/\/([^:]+)$/.exec(site) ?? [];
  return (
    <Section
      title="Authorized apps"
      about={`These act as you, until you revoke them.${host ? ' To sign the dh command line in, run:' : ''}`}
    >
      {host && <Snippet text={`export DH_HOST=${host} DH_OAUTH_CLIENT_ID=dh\ndh auth login`} />}
      <div className="card">
        <LoadedList
          resource={useApi('listAuthorizedApps', {})}
          empty={<Empty icon={Blocks} title="No app has access" />}
        >
          {(app) => (
            <li key={app.client_id}>
              <Blocks className="muted" />
              <div className="grow">
                <strong className="prose">{app.name}</strong>{' '}
                {app.owner && <span className="muted">by {app.owner}</span>}
                <div className="meta">
                  <Usage {...app} />
                </div>
              </div>
              <RemoveButton
                label={`Revoke ${app.name}`}
                onRemove={() => change('revokeApp', { client: app.client_id })}
              >
                It stops working at once, on every computer.
              </RemoveButton>
            </li>
          )}
        </LoadedList>
      </div>
    </Section>
  );
}

function OwnApps(): ReactNode {
  const [fresh, setFresh] = useState<NewApp>();
  const apps = useApi('listApps', {});
  async function register({ text, checked }: FormValues): Promise<void> {
    const app = {
      name: text('name'),
      redirect_uris: text('uris').trim().split(/\s+/),
      confidential: checked('secret'),
    };
    setFresh((await change('createApp', {}, app)).data);
  }
  return (
    <Section
      title="Your apps"
      about="Register a program of yours, so that people can authorize it by OAuth instead of giving it a token."
      action={
        <DialogButton compact label="New app" submit="Register" onSubmit={register}>
          <TextField label="Name" name="name" maxLength={100} autoComplete="off" required />
          <TextField
            label="Redirect URIs"
            name="uris"
            placeholder="https://"
            hint="Where people are sent back to. Put spaces between several."
            autoComplete="off"
            required
          />
          <Choice
            name="secret"
            label="Give it a client secret"
            hint="For an app that runs on a server, and so can keep one."
          />
        </DialogButton>
      }
    >
      {fresh?.client_secret && apps.answer?.data.some(({ client_id }) => client_id === fresh.client_id) && (
        <Notice tone="good">
          <div className="stack tight">
            Copy the client secret of {fresh.name} now. It will not be shown again.
            <Snippet text={fresh.client_secret} label="Copy client secret" />
          </div>
        </Notice>
      )}
      <div className="card">
        <LoadedList resource={apps} empty={<Empty icon={Blocks} title="No apps yet" />}>
          {({ client_id, name, redirect_uris }) => (
            <li key={client_id}>
              <Blocks className="muted" />
              <div className="grow">
                <strong className="prose">{name}</strong>
                <div className="muted small prose">
                  Client ID <span className="mono">{client_id}</span> · {redirect_uris.join(' · ')}
                </div>
              </div>
              <CopyButton text={client_id} label={`Copy the client ID of ${name}`} />
              <RemoveButton label={`Delete ${name}`} onRemove={() => change('deleteApp', { client: client_id })}>
                It stops working at once, for everyone who authorized it.
              </RemoveButton>
            </li>
          )}
        </LoadedList>
      </div>
    </Section>
  );
}
