import { BRANCH_PREFIX, REMOTE_PREFIX, refNameProblem } from '@rowhouse/history';
import { RemoteError } from '../errors.ts';

/** Which of a remote's refs to fetch, and what to call them here. Both sides have one `*`, or neither has. */
export interface RefSpec {
  readonly source: string;
  readonly target: string;
}

export function trackingRef(remoteName: string, branch: string): string {
  return `${REMOTE_PREFIX}${remoteName}/${branch}`;
}

/** Takes `BRANCH`, or `SOURCE:TARGET` with each side in full or abbreviated. */
export function parseFetchSpec(text: string, remoteName: string): RefSpec {
  const [from, to, ...extra] = text.replace(/^\+/, '').split(':');
  const source = from.startsWith('refs/') ? from : BRANCH_PREFIX + from;
  const branch = source.slice(BRANCH_PREFIX.length);
  const target = to?.replace(/^(refs\/)?remotes\//, REMOTE_PREFIX) ?? trackingRef(remoteName, branch);
  const stars = [source, target].map((side) => side.split('*').length - 1);
  const isSound =
    extra.length === 0 &&
    source.startsWith(BRANCH_PREFIX) &&
    target.startsWith(REMOTE_PREFIX) &&
    stars[0] === stars[1] &&
    [branch, target].every((side) => !refNameProblem(side.replace('*', 'x')));
  if (isSound) return { source, target };
  const forms = `Give a branch, or refs/heads/BRANCH:${trackingRef(remoteName, 'BRANCH')}.`;
  throw new RemoteError('invalid-argument', `invalid fetch spec: ${JSON.stringify(text)}. ${forms}`);
}

/** `ref` renamed from one side of a spec to the other, if it matches. */
export function mapRef(ref: string, from: string, to: string): string | undefined {
  const [prefix, suffix] = from.split('*');
  if (suffix === undefined) return ref === from ? to : undefined;
  if (ref.length <= prefix.length + suffix.length || !ref.startsWith(prefix) || !ref.endsWith(suffix)) return undefined;
  return to.replace('*', () => ref.slice(prefix.length, ref.length - suffix.length));
}
