import { AssertionError } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Ledger } from './ledger.ts';

/** One thing that a client does. It records its own outcome, and does not reject. */
export type Action = () => Promise<unknown>;

/** So many failures of one kind of write, with no success between, mean that it can never succeed. */
const MOST_FAILURES = 100;
const LONGEST_MS = 200_000;

/** Has each client repeat its action until `isOver`. */
export async function runClients(ledger: Ledger, clients: readonly Action[], isOver: () => boolean): Promise<void> {
  const deadline = Date.now() + LONGEST_MS;
  let hasFailed = false;
  const run = async (action: Action): Promise<void> => {
    while (!hasFailed && !isOver()) {
      if (Date.now() > deadline || ledger.longestRunOfFailures() > MOST_FAILURES) {
        const reasons = new Map(ledger.failures.map(({ kind, error }) => [kind, `\n${kind}: ${error.message}`]));
        throw new Error(`The clients make no headway (${ledger.summary()}).${[...reasons.values()].join('')}`);
      }
      await Promise.all([action(), sleep(5)]);
    }
  };
  await Promise.all(clients.map(run)).finally(() => {
    hasFailed = true;
  });
}

/** Waits until `look` gives something. */
export async function eventually<Value>(goal: string, look: () => Value | Promise<Value>): Promise<NonNullable<Value>> {
  for (const deadline = Date.now() + 90_000; Date.now() < deadline; await sleep(50)) {
    const value = await look();
    if (value) return value;
  }
  throw new Error(`Waited in vain for ${goal}.`);
}

/** For `catch`: a server may fail to answer, but never answer wrongly. */
export function unlessAssertion(error: unknown): void {
  if (error instanceof AssertionError) throw error;
}
