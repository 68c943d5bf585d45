import type { SMTPConnectionCustomAuthHandlers } from 'nodemailer/lib/smtp-connection';
import { portOf, type SmtpSettings } from './smtp-settings.ts';

/** RFC 5321's limit on a command. A longer first response, such as a big token, waits for the server's prompt. */
const LONGEST_COMMAND = 510;

const base64 = (text: string): string => Buffer.from(text).toString('base64');

/** The client's one message in each mechanism: RFCs 4616, 4505, 4422 and 7628. */
function firstResponses(settings: SmtpSettings): Record<string, string> {
  const { host, username = '', password, token, identity = '', trace = '' } = settings;
  const user = username.replaceAll('=', '=3D').replaceAll(',', '=2C');
  return {
    PLAIN: `${identity}\0${username}\0${password}`,
    ANONYMOUS: trace,
    EXTERNAL: identity,
    OAUTHBEARER: `n,a=${user},\x01host=${host}\x01port=${portOf(settings)}\x01auth=Bearer ${token}\x01\x01`,
  };
}

/** Nodemailer has LOGIN. It lacks the other mechanisms, and its PLAIN cannot send an identity. */
export function saslHandlers(settings: SmtpSettings): SMTPConnectionCustomAuthHandlers {
  const handlers: SMTPConnectionCustomAuthHandlers = {};
  for (const [mechanism, response] of Object.entries(firstResponses(settings))) {
    handlers[mechanism] = async ({ sendCommand }) => {
      // Nodemailer's own `status` misses a reply that has a code and no text.
      const ask = async (line: string): Promise<number> => Number.parseInt((await sendCommand(line)).response, 10);
      const command = `AUTH ${mechanism} ${base64(response) || '='}`;
      const fits = command.length <= LONGEST_COMMAND;
      let status = await ask(fits ? command : `AUTH ${mechanism}`);
      if (!fits && status === 334) status = await ask(base64(response));
      // OAUTHBEARER explains a refusal in one more prompt, which must be acknowledged.
      if (status === 334) status = await ask(base64('\x01'));
      if (status !== 235) throw new Error('Not accepted');
    };
  }
  return handlers;
}
