import { type Credentials, parseRemoteUrl, RemoteError, SigningKey } from '@rowhouse/remotes';
import { PlatformError } from '../errors.ts';
import { OutboundGuard } from '../outbound/outbound-guard.ts';

/** A password, which may be a token, or the text of a key file that `dolt login` made. */
export type MirrorCredentials = { readonly user: string; readonly password: string } | { readonly key: string };

const invalid = (message: string): PlatformError => new PlatformError('VALIDATION_FAILED', message);

/** The URL in its usual form. Nothing is resolved or sent. */
export function checkRemoteUrl(text: string, allowed: readonly string[]): string {
  if (/^(\w+:\/\/)?[^/]*@/.test(text))
    throw invalid('Leave the user and password out of the URL, and give them apart.');
  try {
    const location = parseRemoteUrl(text);
    if (location.kind === 'http') return new OutboundGuard(allowed).checkUrl(location.url).href;
  } catch (error) {
    if (!(error instanceof RemoteError)) throw error;
  }
  throw invalid('That is not the URL of a Dolt remote. Use http(s)://HOST/OWNER/DATABASE, as for dolt clone.');
}

export function credentialsFrom(given: MirrorCredentials): Credentials {
  if ('password' in given) return { kind: 'password', ...given };
  try {
    return { kind: 'key', key: SigningKey.fromFileText(given.key, 'The key') };
  } catch {
    throw invalid('That is not a dolt key. Give the whole text of a .jwk file from ~/.dolt/creds.');
  }
}
