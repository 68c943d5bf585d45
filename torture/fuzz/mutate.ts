import type { Random } from '@rowhouse/test-support';

const EDGE_BYTES = [0, 1, 2, 0x7f, 0x80, 0xfb, 0xfc, 0xfd, 0xfe, 0xff];

/** A few changes, which favour the ends, where headers and footers are, and the values that lengths trip on. */
export function mutateBytes(random: Random, sound: Uint8Array, keepLength = false): Buffer {
  let bytes: Buffer = Buffer.from(sound);
  for (let edits = random.pick([1, 1, 1, 2, 4]); edits > 0 && bytes.length > 0; edits--) {
    const depth = random.int(0, Math.min(bytes.length - 1, random.pick([24, 256, 4096, Infinity, Infinity])));
    const at = random.chance(0.5) ? depth : bytes.length - 1 - depth;
    const end = Math.min(bytes.length, at + random.pick([1, 2, 4, 8]));
    const from = random.int(0, bytes.length - 1);
    const inPlace = [
      () => bytes.fill(bytes[at] ^ (1 << random.int(0, 7)), at, at + 1),
      () => bytes.fill(random.pick(EDGE_BYTES), at, at + 1),
      () => bytes.fill(bytes[at] + random.pick([-4, -2, -1, 1, 2, 4]), at, at + 1),
      () => bytes.fill(random.pick([0, 0x7f, 0xff]), at, end),
      () => bytes.copyWithin(at, from, from + end - at),
    ];
    const resizing = [
      () => bytes.subarray(0, at),
      () => Buffer.concat([bytes.subarray(0, at), bytes.subarray(end)]),
      () => Buffer.concat([bytes.subarray(0, at), bytes.subarray(from, from + 40), bytes.subarray(at)]),
    ];
    bytes = random.pick(keepLength ? inPlace : [...inPlace, ...resizing])();
  }
  return bytes;
}

const EDGE_NUMBERS = `0 -1 1 0.0 -0.5 65 256 65536 2147483648 -2147483649 4294967296 1e308 -1e308 9223372036854775807
  -9223372036854775808 18446744073709551615 ${'9'.repeat(70)} 0.${'0'.repeat(40)}1`.split(/\s+/);

const tokensOf = (text: string): string[] => text.match(/'(?:[^'\\]|\\.){0,200}'|\d+(?:\.\d+)?|\w+\(?|\s+|./gs) ?? [];

const [VALUE, CALL, NAME, KEYWORD, MARK] = [/^['\d]/, /^\w+\($/, /^[a-z]\w*$/, /^[A-Z]\w*$/, /^[^\w\s']/];
/** Values and calls come twice, since changing those most often keeps the rest valid. */
const SORTS = [VALUE, VALUE, CALL, CALL, NAME, KEYWORD, MARK];

/** Mostly swaps a token for one of its sort, so that much of the result still parses and goes on to be run. */
export function mutateText(random: Random, text: string, borrow: () => string, edgeValues: readonly string[]): string {
  const tokens = tokensOf(text);
  for (let edits = random.pick([1, 1, 1, 2, 3]); edits > 0; edits--) {
    const lent = tokensOf(random.chance(0.5) ? text : borrow());
    const sort = random.pick(SORTS.filter((one) => tokens.some((token) => one.test(token)))) ?? VALUE;
    const at = random.pick([...tokens.keys()].filter((i) => sort.test(tokens[i]))) ?? 0;
    const from = random.int(0, lent.length);
    const peers = sort === VALUE ? [] : lent.filter((token) => sort.test(token));
    const run = tokens.slice(at, at + random.int(1, 4)).join('');
    const swap = () => tokens.splice(at, 1, random.pick(peers) ?? random.pick(random.pick([EDGE_NUMBERS, edgeValues])));
    const graft = () => tokens.splice(at, random.int(0, 4), ...lent.slice(from, from + random.int(0, 8)));
    const cut = () => tokens.splice(at);
    const garble = () => tokens.splice(at, 1, String(mutateBytes(random, Buffer.from(tokens[at] ?? ''))));
    const repeat = () => tokens.splice(at, 0, run.repeat(random.pick([2, 50, 5000])));
    (random.chance(0.75) ? swap : random.pick([graft, graft, graft, cut, garble, repeat]))();
  }
  return tokens.join('');
}
