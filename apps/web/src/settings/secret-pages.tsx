'use client';

import { KeyRound, Ticket } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { useSession, useUser } from '@/account/session';
import { change, useApi } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { loginCommand } from '@/database/commands';
import { formatDay } from '@/text/format';
import { Button } from '@/ui/button';
import { Snippet } from '@/ui/copy';
import { DialogButton } from '@/ui/dialog';
import { SelectField, TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { RemoveButton } from '@/ui/remove-button';
import { Section } from '@/ui/section';
import { Empty, Notice } from '@/ui/states';
import { Usage } from './usage';

export function TokensPage(): ReactNode {
  const [fresh, setFresh] = useState<{ id: number; token: string }>();
  const tokens = useApi('listTokens', {});
  async function create({ text }: FormValues): Promise<void> {
    setFresh(
      (await change('createToken', {}, { name: text('name'), expires_in_days: Number(text('days')) || undefined }))
        .data,
    );
  }
  return (
    <Section
      title="Tokens"
      about={
        <>
          A token acts as you. Send it to the API as <code>Authorization: Bearer</code>, or give it to dolt in{' '}
          <code>DOLT_REMOTE_PASSWORD</code>.
        </>
      }
      action={
        <DialogButton compact label="New token" submit="Create token" onSubmit={create}>
          <TextField
            label="Name"
            name="name"
            placeholder="What will use it"
            maxLength={100}
            autoComplete="off"
            required
          />
          <SelectField label="Expires" name="days" defaultValue="90">
            {[7, 30, 90, 365].map((days) => (
              <option key={days} value={days}>
                In {days} days
              </option>
            ))}
            <option value="">Never</option>
          </SelectField>
        </DialogButton>
      }
    >
      {fresh && tokens.answer?.data.some(({ id }) => id === fresh.id) && (
        <Notice tone="good">
          <div className="stack tight">
            Copy your new token now. It will not be shown again.
            <Snippet text={fresh.token} label="Copy token" />
          </div>
        </Notice>
      )}
      <div className="card">
        <LoadedList resource={tokens} empty={<Empty icon={Ticket} title="No tokens yet" />}>
          {(token) => (
            <li key={token.id}>
              <Ticket className="muted" />
              <div className="grow">
                <strong className="prose">{token.name}</strong>
                <div className="meta">
                  <Usage {...token} />
                  {token.expires_at && (
                    <span>
                      · {new Date(token.expires_at) < new Date() ? 'expired' : 'expires'}{' '}
                      {formatDay(new Date(token.expires_at))}
                    </span>
                  )}
                </div>
              </div>
              <RemoveButton
                label={`Revoke token ${token.name}`}
                onRemove={() => change('deleteToken', { id: token.id })}
              >
                Whatever uses it will stop working at once.
              </RemoveButton>
            </li>
          )}
        </LoadedList>
      </div>
    </Section>
  );
}

/** The public key that `dolt login` puts after the `#`, and a way to forget it. */
function useOfferedKey(): [string, () => void] {
  const [key, setKey] = useState('');
  useEffect(() => {
    const read = (): void => setKey(/^#([0-9a-v]{52})$/.exec(location.hash)?.[1] ?? '');
    read();
    addEventListener('hashchange', read);
    return () => removeEventListener('hashchange', read);
  }, []);
  function forget(): void {
    history.replaceState(null, '', location.pathname);
    setKey('');
  }
  return [key, forget];
}

export function CredentialsPage(): ReactNode {
  const { instance } = useSession();
  const { username } = useUser();
  const [offered, forget] = useOfferedKey();
  const [added, setAdded] = useState(false);
  async function add({ text }: FormValues): Promise<void> {
    await change('createCredential', {}, { public_key: text('key'), description: text('description') });
    forget();
    setAdded(true);
  }
  const description = (
    <TextField
      label="Description"
      name="description"
      placeholder="Which computer is this?"
      maxLength={100}
      autoComplete="off"
    />
  );
  return (
    <Section
      title="Credentials"
      about="A credential is a key that lets dolt on one computer clone and push as you. To make one, run:"
      action={
        <DialogButton compact label="Add by hand" title="Add a credential" submit="Add credential" onSubmit={add}>
          <TextField
            label="Public key"
            name="key"
            hint={
              <>
                As <code>dolt creds ls</code> shows it.
              </>
            }
            autoComplete="off"
            required
          />
          {description}
        </DialogButton>
      }
    >
      {instance && <Snippet text={loginCommand(instance.base_url)} label="Copy login command" />}
      {offered && (
        <section className="card">
          <div className="card-header">
            <h2>Let dolt act as {username}?</h2>
          </div>
          <div className="card-body">
            <Form submit="Add credential" onSubmit={add} actions={<Button onClick={forget}>Cancel</Button>}>
              <Notice tone="warning">
                Add this key only if you have just run <code>dolt login</code>, and it printed the same one. Whoever
                holds it gets your access.
              </Notice>
              <TextField label="Public key" name="key" value={offered} readOnly />
              {description}
            </Form>
          </div>
        </section>
      )}
      {added && !offered && (
        <Notice tone="good">
          The key was added. If <code>dolt login</code> is waiting, it will finish in a few seconds.
        </Notice>
      )}
      <div className="card">
        <LoadedList
          resource={useApi('listCredentials', {})}
          empty={<Empty icon={KeyRound} title="No credentials yet" />}
        >
          {(key) => (
            <li key={key.id}>
              <KeyRound className="muted" />
              <div className="grow">
                <strong className="prose">{key.description || 'Unnamed key'}</strong>
                <div className="mono truncate">{key.public_key}</div>
                <div className="meta">
                  <Usage {...key} />
                </div>
              </div>
              <RemoveButton
                label={`Remove credential ${key.description}`.trim()}
                onRemove={() => change('deleteCredential', { key: key.id })}
              >
                The computer that holds it will have to sign in again.
              </RemoveButton>
            </li>
          )}
        </LoadedList>
      </div>
    </Section>
  );
}
