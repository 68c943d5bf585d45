export const AUTH_METHODS = ['plain', 'login', 'anonymous', 'external', 'oauthbearer', 'disable'] as const;
export type AuthMethod = (typeof AUTH_METHODS)[number];

/** As the administrator gave them. `checkSettings` says what is wrong with them, so that a slip stops only mail. */
export interface SmtpSettings {
  readonly host: string;
  /** When absent, 465 with implicit TLS and otherwise 587. */
  readonly port?: string;
  readonly from: string;
  readonly auth: string;
  readonly username?: string;
  readonly password?: string;
  readonly token?: string;
  readonly identity?: string;
  readonly trace?: string;
  readonly clientHostname?: string;
  /** A PEM file that holds a key and its certificate. */
  readonly clientCertificate?: string;
  readonly implicitTls: boolean;
  readonly insecure: boolean;
}

/** What the administrator calls each setting: a variable on the server, a flag in the connection helper. */
export type SettingNames = Readonly<Record<keyof SmtpSettings, string>>;

/** Its message names the cause and the setting to change. */
export class SmtpError extends Error {
  override readonly name = 'SmtpError';
  /** The server refused this recipient or message for good. Any other failure may pass, or be put right. */
  readonly permanent: boolean;

  constructor(message: string, permanent = false) {
    super(message);
    this.permanent = permanent;
  }
}

const NEEDS: Partial<Record<AuthMethod, readonly (keyof SmtpSettings)[]>> = {
  plain: ['username', 'password'],
  login: ['username', 'password'],
  oauthbearer: ['username', 'token'],
};

export const sendsSecret = ({ auth }: SmtpSettings): boolean => Object.hasOwn(NEEDS, auth);

export const portOf = ({ port, implicitTls }: SmtpSettings): number => Number(port ?? (implicitTls ? 465 : 587));

/** The first thing that is wrong, in a sentence. */
export function checkSettings(settings: SmtpSettings, names: SettingNames): string | undefined {
  const { host, auth, from, clientHostname } = settings;
  if (!/^[^\s/:]+$|^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(host)) {
    return `${names.host} must be a host name or an address, with no scheme or port.`;
  }
  const port = portOf(settings);
  if (!Number.isInteger(port) || port < 1 || port > 65_535) return `${names.port} must be a number from 1 to 65535.`;
  if (!/^.*[^\s@]@[^\s@]+$/.test(from)) return `Set ${names.from} to the address that mail is sent from.`;
  if (clientHostname && /\s/.test(clientHostname))
    return `${names.clientHostname} must be a host name, without spaces.`;
  const method = AUTH_METHODS.find((known) => known === auth);
  if (!method) return `${names.auth} must be one of ${AUTH_METHODS.join(', ')}.`;
  const missing = NEEDS[method]?.filter((setting) => !settings[setting]) ?? [];
  if (missing.length > 0) return `The auth method ${auth} needs ${missing.map((key) => names[key]).join(' and ')}.`;
  return undefined;
}
