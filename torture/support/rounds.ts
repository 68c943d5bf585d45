import { Random } from '@rowhouse/test-support';

/* `npm run torture` sets these. Without them each test takes its quick form. */
const ROUNDS = Number(process.env.ROWHOUSE_TORTURE_ROUNDS ?? 0);
export const SEED: number = Number(process.env.ROWHOUSE_TORTURE_SEED ?? 1);
export const IS_LONG: boolean = ROUNDS > 0;
/** A long form has no time limit. */
export const PATIENCE: { readonly timeout?: number } = IS_LONG ? { timeout: 0 } : {};

/** How many rounds a test runs: `quick`, or its share of the long form's. */
export function roundsOf(quick: number, share = 1): number {
  return IS_LONG ? Math.ceil(ROUNDS * share) : quick;
}

/** Splits rounds into stints, each with randomness of its own, so that the data stays small. */
export function* stints(rounds: number, longest: number): Generator<{ rounds: number; random: Random }> {
  for (let done = 0; done < rounds; done += longest) {
    yield { rounds: Math.min(longest, rounds - done), random: new Random(SEED * 1_000_003 + done) };
  }
}

/** Says what a long form has done so far. */
export function report(text: string): void {
  if (IS_LONG) process.stdout.write(`seed ${SEED}: ${text}\n`);
}
