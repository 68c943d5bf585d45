import type { Person } from '@rowhouse/history';
import type { Actor } from '../accounts/actor.ts';
import { busyError } from '../hosted/move-refs.ts';

/** Each failure means that someone else's change went in, so this many is a flood. */
const ATTEMPTS = 25;

/** Repeats work that starts from a fresh view, and that gives `undefined` when a ref moved under it. */
export async function untilMoved<T>(attempt: () => Promise<T | undefined>): Promise<T> {
  for (let count = 0; count < ATTEMPTS; count++) {
    const result = await attempt();
    if (result !== undefined) return result;
  }
  throw busyError();
}

export function personOf({ name, displayName, email }: Actor): Person {
  return { name: displayName || name, email };
}
