import { portOf, type SettingNames, SmtpError, type SmtpSettings } from './smtp-settings.ts';

interface Failure extends Error {
  readonly code?: string;
  readonly command?: string;
  readonly response?: string;
  readonly responseCode?: number;
}

export const placeOf = (settings: SmtpSettings): string => `${settings.host}:${portOf(settings)}`;

/** Turns nodemailer's error into the cause and the setting to look at. */
export function explainFailure(error: unknown, settings: SmtpSettings, names: SettingNames): SmtpError {
  if (error instanceof SmtpError) return error;
  const { code, command, message, response, responseCode = 0 } = error as Failure;
  const place = placeOf(settings);
  const said = (response ?? message).replace(/\s+/g, ' ').slice(0, 500);

  if (settings.implicitTls && /wrong version number|packet length too long|record layer failure/i.test(message)) {
    return new SmtpError(`${place} does not start with TLS. Turn ${names.implicitTls} off, to use STARTTLS.`);
  }
  if (!response && /certificate|altnames/i.test(message) && !/alert/i.test(message)) {
    const remedy = `Name its authority's file in NODE_EXTRA_CA_CERTS, or turn ${names.insecure} on to skip the check.`;
    return new SmtpError(`The certificate of ${place} is not trusted (${said}). ${remedy}`);
  }
  if (code === 'EAUTH') {
    const secret = { plain: names.password, login: names.password, oauthbearer: names.token }[settings.auth];
    const others = secret ? `, ${names.username} and ${secret}` : '';
    return new SmtpError(
      `${place} refused to sign us in with ${settings.auth} (${said}). Check ${names.auth}${others}.`,
    );
  }
  if (responseCode === 530) return new SmtpError(`${place} wants us to sign in (${said}). Check ${names.auth}.`);
  if (command === 'MAIL FROM') return new SmtpError(`${place} refused the sender (${said}). Check ${names.from}.`);
  if (code === 'EENVELOPE' || code === 'EMESSAGE') {
    const what = code === 'EENVELOPE' ? 'recipient' : 'message';
    return new SmtpError(`${place} refused the ${what} (${said}).`, responseCode >= 500);
  }
  return new SmtpError(`Could not talk to ${place} (${said}). Check ${names.host} and ${names.port}.`);
}
