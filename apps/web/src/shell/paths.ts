export interface DatabaseName {
  readonly owner: string;
  readonly name: string;
}

export function withQuery(path: string, query: Readonly<Record<string, string | undefined>>): string {
  const given = Object.entries(query).filter((entry): entry is [string, string] => !!entry[1]);
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

/** A ref keeps its slashes, and pages take the rest of the path as the ref. */
const segments = (text: string | number): string => String(text).split('/').map(encodeURIComponent).join('/');

export const databasePath = ({ owner, name }: DatabaseName, ...rest: (string | number)[]): string =>
  `/repositories/${[owner, name, ...rest].map(segments).join('/')}`;

export const userPath = (name: string): string => `/users/${encodeURIComponent(name)}`;

/** Where to go after signing in. Only a place on this site will do, so that a link cannot send people elsewhere. */
export function returnAddress(wanted: string | null, here: Pick<URL, 'origin' | 'hash'>): string {
  const url = wanted && URL.canParse(wanted, here.origin) ? new URL(wanted, here.origin) : undefined;
  if (url?.origin !== here.origin) return `${here.origin}/`;
  // `dolt login` puts its key in the fragment, which rides along on the sign-in page's own address.
  url.hash = here.hash;
  return url.href;
}
