import type { Random } from '@rowhouse/test-support';

const EDGE_BYTES = [0, 1, 2, 0x7f, 0x80, 0xfb, 0xfc, 0xfd, 0xfe, 0xff];

/** A few changes, which favour the ends, where headers and footers are, and the values that lengths trip on. */
export function mutateBytes(random: Random, sound: Uint8Array, keepLength = false): Buffer {
  let bytes = Buffer.from(sound);
  for (let edits = random.pick([1, 1, 1, 2, 4]); edits > 0 && bytes.length > 0; edits--) {
    const depth = random.int(0, Math.min(bytes.length - 1, random.pick([24, 256, 4096, Infinity, Infinity])));
    const at = random.chance(0.5) ? depth : bytes.length - 1 - depth;
    const end = Math.min(bytes.length, at + random.pick([1, 2, 4, 8]));
    const from = random.int(0, bytes.length - 1);
    const kind = random.int(0, keepLength ? 4 : 7);
    if (kind === 0) bytes[at] ^= 1 << random.int(0, 7);
    else if (kind === 1) bytes[at] = random.pick(EDGE_BYTES);
    else if (kind === 2) bytes[at] += random.pick([-4, -2, -1, 1, 2, 4]);
    else if (kind === 3) bytes.fill(random.pick([0, 0x7f, 0xff]), at, end);
    else if (kind === 4) bytes.copy(bytes, at, from, from + end - at);
    else if (kind === 5) bytes = bytes.subarray(0, at);
    else if (kind === 6) bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(end)]);
    else bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(from, from + 40), bytes.subarray(at)]);
  }
  return bytes;
}

const EDGE_NUMBERS = [
  ...[
    '0',
    '-1',
    '1',
    '0.0',
    '-0.5',
    '65',
    '256',
    '65536',
    '2147483648',
    '-2147483649',
    '4294967296',
    '1e308',
    '-1e308',
  ],
  ...['9223372036854775807', '-9223372036854775808', '18446744073709551615', '9'.repeat(70), `0.${'0'.repeat(40)}1`],
];

export const tokensOf = (text: string): string[] =>
  text.match(/'(?:[^'\\]|\\.){0,200}'|\d+(?:\.\d+)?|\w+\(?|\s+|./gs) ?? [];

/** Values and calls come twice, since changing those most often keeps the rest valid. */
const SORTS = [/^['\d]/, /^['\d]/, /^\w+\($/, /^\w+\($/, /^[a-z]\w*$/, /^[A-Z]\w*$/, /^[^\w\s']/];

/** Mostly swaps a token for one of its sort, so that much of the result still parses and goes on to be run. */
export function mutateText(random: Random, text: string, borrow: () => string, edgeValues: readonly string[]): string {
  const tokens = tokensOf(text);
  for (let edits = random.pick([1, 1, 1, 2, 3]); edits > 0; edits--) {
    const lent = tokensOf(random.chance(0.5) ? text : borrow());
    const sort = random.pick(SORTS.filter((one) => tokens.some((token) => one.test(token)))) ?? SORTS[0];
    const places = [...tokens.keys()].filter((i) => sort.test(tokens[i]));
    const at = random.pick(places) ?? random.int(0, tokens.length);
    const from = random.int(0, lent.length);
    const kind = random.int(-10, 19);
    const peers = lent.filter((token) => sort.test(token));
    if (kind < 13 && (sort.test('1') || peers.length === 0)) {
      tokens[at] = random.pick(random.chance(0.5) ? EDGE_NUMBERS : edgeValues);
    } else if (kind < 13) tokens[at] = random.pick(peers);
    else if (kind < 17) tokens.splice(at, random.int(0, 4), ...lent.slice(from, from + random.int(0, 8)));
    else if (kind < 18) tokens.length = at;
    else if (kind < 19) tokens[at] = String(mutateBytes(random, Buffer.from(tokens[at] ?? '')));
    else
      tokens.splice(
        at,
        0,
        tokens
          .slice(at, at + random.int(1, 4))
          .join('')
          .repeat(random.pick([2, 50, 5000])),
      );
  }
  return tokens.join('');
}
