import { PlatformError } from '@rowhouse/platform';
import type { FastifyInstance } from 'fastify';

/** No route takes a tenth of this. Each level costs the parser far more than the byte that opens it. */
const DEEPEST = 100;

function isTooDeep(json: string): boolean {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < json.length && depth <= DEEPEST; at++) {
    const character = json[at];
    if (character === '"') inString = !inString;
    else if (inString) at += character === '\\' ? 1 : 0;
    else if (character === '[' || character === '{') depth++;
    else if (character === ']' || character === '}') depth--;
  }
  return depth > DEEPEST;
}

/** Scripts often send JSON's content type with no body at all. */
export function acceptJson(fastify: FastifyInstance): void {
  const parse = fastify.getDefaultJsonParser('error', 'error');
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, body, done) => {
    if (body.trim() === '') done(null, undefined);
    else if (isTooDeep(body))
      done(
        new PlatformError(
          'VALIDATION_FAILED',
          `The JSON is nested over ${DEEPEST} deep. Send a cell's JSON as a string.`,
        ),
      );
    else parse(request, body, done);
  });
}
