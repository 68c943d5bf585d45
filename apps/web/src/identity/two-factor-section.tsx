import { type ReactNode, useState } from 'react';
import { encode } from 'uqr';
import { call } from '@/api/client';
import { change, useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { plural } from '@/text/format';
import { ActionButton } from '@/ui/action-button';
import { Badge } from '@/ui/badge';
import { Button } from '@/ui/button';
import { Snippet } from '@/ui/copy';
import { DialogButton } from '@/ui/dialog';
import { Form, type FormValues } from '@/ui/form';
import { Section } from '@/ui/section';
import { Notice } from '@/ui/states';
import { CodeField, CurrentPassword } from './proof-fields';

const proofIn = ({ text }: FormValues) => ({ code: text('code'), password: text('password') });

type ShowCodes = (answer: { data: { recovery_codes: string[] } }) => void;

export function TwoFactorSection(): ReactNode {
  const [codes, setCodes] = useState<string[]>();
  const showCodes: ShowCodes = ({ data }) => setCodes(data.recovery_codes);
  return (
    <Section
      title="Two-factor authentication"
      about="Signing in then takes a code from an authenticator app too. Scripts and dolt use a token or a key, not your password."
    >
      <Loaded resource={useApi('getTwoFactor', {})}>
        {({ data }) => {
          if (codes) return <RecoveryCodes codes={codes} onDone={() => setCodes(undefined)} />;
          return data.enabled ? (
            <Enabled left={data.recovery_codes_left} onCodes={showCodes} />
          ) : (
            <SetUp onCodes={showCodes} />
          );
        }}
      </Loaded>
    </Section>
  );
}

function SetUp({ onCodes }: { readonly onCodes: ShowCodes }): ReactNode {
  const [proposal, setProposal] = useState<{ secret: string; uri: string }>();
  if (!proposal) {
    return (
      <div className="row wrap">
        <ActionButton action={async () => setProposal((await call('proposeTwoFactor', {})).data)}>
          Set up two-factor
        </ActionButton>
      </div>
    );
  }
  const { secret, uri } = proposal;
  return (
    <Form
      submit="Turn on"
      actions={<Button onClick={() => setProposal(undefined)}>Cancel</Button>}
      onSubmit={(values) => change('enableTwoFactor', {}, { secret, ...proofIn(values) }).then(onCodes)}
    >
      <p>Scan this with your authenticator app, or give it the key below.</p>
      <QrCode text={uri} />
      <Snippet text={secret} label="Copy the key" />
      <CodeField hint="The six digits that the app shows now." autoFocus />
      <CurrentPassword />
    </Form>
  );
}

/** Black on white in either theme, since not every camera reads the reverse. */
function QrCode({ text }: { readonly text: string }): ReactNode {
  const { size, data } = encode(text, { border: 4 });
  const squares = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : '')));
  return (
    <svg
      role="img"
      aria-label="QR code of the key"
      width={size * 4}
      height={size * 4}
      viewBox={`0 0 ${size} ${size}`}
      shapeRendering="crispEdges"
    >
      <rect width={size} height={size} fill="white" />
      <path d={squares.join('')} fill="black" />
    </svg>
  );
}

function RecoveryCodes({
  codes,
  onDone,
}: {
  readonly codes: readonly string[];
  readonly onDone: () => void;
}): ReactNode {
  return (
    <>
      <Notice tone="warning">
        Keep these recovery codes somewhere safe. Each signs you in once without the app, and they are not shown again.
      </Notice>
      <Snippet text={codes.join('\n')} label="Copy the recovery codes" />
      <div className="row">
        <Button variant="primary" onClick={onDone}>
          I have saved them
        </Button>
      </div>
    </>
  );
}

function Enabled({ left, onCodes }: { readonly left: number; readonly onCodes: ShowCodes }): ReactNode {
  return (
    <div className="row wrap">
      <Badge tone="good" label="On" />
      <span className="muted">{plural(left, 'recovery code')} left</span>
      <div className="row push">
        <DialogButton
          label="New recovery codes"
          submit="Replace the old ones"
          onSubmit={(values) => change('renewRecoveryCodes', {}, proofIn(values)).then(onCodes)}
        >
          <CodeField />
          <CurrentPassword />
        </DialogButton>
        <DialogButton
          variant="danger"
          label="Turn off"
          title="Turn two-factor off?"
          submit="Turn off"
          destructive
          onSubmit={(values) => change('disableTwoFactor', {}, proofIn(values))}
        >
          <CodeField />
          <CurrentPassword />
        </DialogButton>
      </div>
    </div>
  );
}
