import { useState } from 'react';

export interface Action<Input> {
  /** Never rejects: a failure is left in `error`. */
  readonly run: (input: Input) => Promise<void>;
  readonly busy: boolean;
  readonly succeeded: boolean;
  readonly error: Error | undefined;
}

/** Tracks something that the user set off, so that its control can show progress and failure. */
export function useAction<Input = void>(perform: (input: Input) => unknown): Action<Input> {
  const [state, setState] = useState<'idle' | 'busy' | 'succeeded' | Error>('idle');
  async function run(input: Input): Promise<void> {
    setState('busy');
    try {
      await perform(input);
      setState('succeeded');
    } catch (error) {
      setState(error instanceof Error ? error : new Error(String(error)));
    }
  }
  return {
    run,
    busy: state === 'busy',
    succeeded: state === 'succeeded',
    error: state instanceof Error ? state : undefined,
  };
}
