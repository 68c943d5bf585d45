import type { Provider } from '../generated/client.ts';

/** Someone for whom an identity provider has just vouched. */
export interface Person {
  readonly provider: Provider;
  /** Tells this provider from another of its kind that may replace it. */
  readonly issuer: string;
  /** The provider's lasting name for them. Only this finds their account. */
  readonly subject: string;
  /** What they are called there. */
  readonly login: string;
  readonly displayName?: string;
  readonly email?: string;
  readonly emailVerified: boolean;
  readonly groups: readonly string[];
}

/** The texts in a claim or an attribute, which may hold one value, several, or something else. */
export function textsIn(value: unknown): string[] {
  return [value].flat().filter((item): item is string => typeof item === 'string' && item.trim() !== '');
}

/** What a provider's library said, down to the cause that usually names the fault. */
export function reasonsOf(error: unknown): string {
  if (!(error instanceof Error)) return '';
  const own = (error.message || (error as NodeJS.ErrnoException).code || error.name).replace(/\.$/, '');
  const deeper = reasonsOf(error.cause);
  return deeper && deeper !== own ? `${own}: ${deeper}` : own;
}
