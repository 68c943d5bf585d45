import { PlatformError } from '../../../libs/platform/src/errors.ts';

export const echo = (input: object): object => input;

export function refuse(): never {
  throw new PlatformError('CONFLICT', 'No.');
}

export function spin({ gauge }: { gauge: Float64Array }): never {
  for (;;) gauge[1]++;
}
