import type { Random } from '@rowhouse/test-support';

export interface Input {
  /** Enough to recognise it by. */
  readonly shown: string;
  /** Gives whether the parser took it. Throws on anything but that or a proper refusal. */
  feed(): Promise<boolean> | boolean;
}

/** One parser, with its inputs. The same randomness must give the same input. */
export interface Target extends Partial<AsyncDisposable> {
  next(random: Random): Promise<Input> | Input;
}

type ErrorClass = abstract new (...args: never[]) => Error;

/** Whether `work` succeeded. It may fail only with one of the errors by which a parser refuses. */
export async function isTaken(work: () => unknown, ...refusals: ErrorClass[]): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    if (refusals.some((refusal) => error instanceof refusal) && !isDisguisedFault(error as Error)) return false;
    throw error;
  }
}

/** The engine reports every RangeError as a statement that is too large, which a slip in an offset is not. */
function isDisguisedFault({ message }: Error): boolean {
  return /too large or too deep/.test(message) && !/call stack|Invalid string length|BigInt/.test(message);
}
