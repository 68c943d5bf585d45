import { collationOf } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';

/** A test of one character, or `undefined` for `%`. */
type Piece = ((text: string, key: string, at: number) => boolean) | undefined;

function characterClass(members: string, collation: string): Piece {
  const { compare } = collationOf(collation);
  const negated = members.startsWith('^') && members.length > 1;
  const ranges = [...members.slice(Number(negated)).matchAll(/(.)(?:-(.))?/gs)].map(([, low, high = low]) => [
    low,
    high,
  ]);
  return (text, _, at) =>
    negated !== ranges.some(([low, high]) => compare(text[at], low) >= 0 && compare(text[at], high) <= 0);
}

function piecesOf(pattern: string, collation: string, escapeCharacter: string | undefined): Piece[] {
  if (escapeCharacter !== undefined && escapeCharacter.length !== 1)
    throw new TsqlError(506, `The invalid escape character "${escapeCharacter}" was specified in a LIKE predicate.`);
  const keys = collationOf(collation).key(pattern);
  const pieces: Piece[] = [];
  for (let place = 0; place < pattern.length; place++) {
    const isEscaped = pattern[place] === escapeCharacter;
    const character = isEscaped ? '' : pattern[place];
    if (character === '[') {
      const end = pattern.indexOf(']', place + 1);
      pieces.push(end < 0 ? () => false : characterClass(pattern.slice(place + 1, end), collation));
      place = end < 0 ? pattern.length : end;
    } else if (character === '%') pieces.push(undefined);
    else if (character === '_') pieces.push(() => true);
    else {
      const wanted = keys[isEscaped ? ++place : place];
      pieces.push((_, key, at) => key[at] === wanted);
    }
  }
  return pieces;
}

/**
 * Gives where the match begins after a leading `%`, from 1, or 0 for none. The text's trailing spaces need not match.
 * Only the last `%` is ever tried again, so the work is at most the text's length times the pattern's.
 */
export function likeMatcher(pattern: string, collation: string, escapeCharacter?: string): (text: string) => number {
  const pieces = piecesOf(pattern, collation, escapeCharacter);
  const first = pieces.findIndex((piece) => piece !== undefined);
  const { key: keyOf } = collationOf(collation);
  return (text) => {
    const key = keyOf(text);
    let unpadded = text.length;
    while (text[unpadded - 1] === ' ') unpadded--;
    let [at, next, retryAt, retryPiece, start] = [0, 0, 0, -1, 0];
    for (;;) {
      const piece = pieces[next];
      if (next === pieces.length && (retryPiece === next || at >= unpadded)) return start + 1;
      if (next < pieces.length && !piece) {
        retryPiece = ++next;
        retryAt = at;
      } else if (at < text.length && piece?.(text, key, at)) {
        if (next++ === first) start = at;
        at++;
      } else if (retryPiece < 0 || retryAt >= text.length) return 0;
      else {
        at = ++retryAt;
        next = retryPiece;
      }
    }
  };
}
