import { PlatformError } from '@rowhouse/platform';
import type { FastifyRequest } from 'fastify';

const LARGEST_FORM = 256 * 1024;

/** The body of a route that `consumes` a form. */
export async function readForm({ raw }: FastifyRequest): Promise<URLSearchParams> {
  let text = '';
  for await (const piece of raw.iterator({ destroyOnReturn: false })) {
    // A form escapes all but ASCII, so no character is split between pieces.
    text += piece;
    if (text.length > LARGEST_FORM) throw new PlatformError('VALIDATION_FAILED', 'A form may hold up to 256 kB.');
  }
  return new URLSearchParams(text);
}
