import { resolve } from 'node:path';
import { RemoteError } from './errors.ts';

export type RemoteLocation =
  | { readonly kind: 'file'; readonly url: string; readonly folder: string }
  | { readonly kind: 'http'; readonly url: string; readonly origin: string; readonly path: string };

const FILE_SCHEME = 'file://';
const FORMS = 'Use http(s)://HOST/OWNER/DATABASE or file://FOLDER.';

/** As in Dolt, what follows `file://` is a plain path, which may be relative: here, to `baseFolder`. */
export function parseRemoteUrl(text: string, baseFolder = '.'): RemoteLocation {
  if (text.toLowerCase().startsWith(FILE_SCHEME) && text.length > FILE_SCHEME.length) {
    const folder = resolve(baseFolder, text.slice(FILE_SCHEME.length));
    return { kind: 'file', url: FILE_SCHEME + folder, folder };
  }
  // Dolt sends a bare OWNER/DATABASE to DoltHub. We call no host that was not named.
  const hasHost = /^(localhost|[^/.][^/]*\.[^/]+)(:\d+)?\//.test(text);
  const url = URL.parse(text.includes('://') ? text : hasHost ? `https://${text}` : '');
  const path = url?.pathname.replace(/^\/+|\/+$/g, '');
  if (url?.username || url?.password) {
    throw new RemoteError(
      'invalid-argument',
      'A remote URL takes no password. Pass --user, and set DOLT_REMOTE_PASSWORD.',
    );
  }
  if (!url || !path || !['http:', 'https:'].includes(url.protocol)) {
    throw new RemoteError(
      'invalid-argument',
      `${JSON.stringify(text)} is not a remote that Rowhouse can reach. ${FORMS}`,
    );
  }
  return { kind: 'http', url: `${url.origin}/${path}`, origin: url.origin, path };
}
