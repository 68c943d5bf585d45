import { MemoryStore } from '@rowhouse/chunks';
import { Random } from '@rowhouse/test-support';
import { collationOf, Decimal, Json, joinDatetime, ZERO_DATE } from '@rowhouse/values';
import { describe, expect, it } from 'vitest';
import {
  buildTree,
  Encoding,
  EntrySorter,
  fieldBytes,
  nodeReferences,
  readBlob,
  rowFormat,
  TupleDescriptor,
  writeBlob,
} from '../src/index.ts';

const store = new MemoryStore();
const decimals = (...texts) => texts.map((text) => Decimal.parse(text));
const bytes = (...hex) => hex.map((text) => Buffer.from(text, 'hex'));
const date = (year, month, day) => joinDatetime({ year, month, day });

const ASCENDING = {
  Int8: [-128, -1, 0, 127],
  Uint8: [0, 128, 255],
  Int16: [-32768, 1, 256, 32767],
  Uint16: [1, 256, 65535],
  Int32: [-(2 ** 31), -1, 1, 256, 2 ** 31 - 1],
  Uint32: [1, 256, 2 ** 32 - 1],
  Int64: [
    -(2n ** 63n),
    -(2n ** 53n),
    1 - 2 ** 53,
    -1,
    0,
    2 ** 32,
    2 ** 53 - 1,
    2n ** 53n,
    2n ** 53n + 1n,
    2n ** 63n - 1n,
  ],
  Uint64: [0, 2 ** 31, 2n ** 63n, 2n ** 64n - 1n],
  Float32: [-2.5, 0, 0.5, 2 ** 100],
  Float64: [-1e308, -0.1, 0, 5e-324, 1.1],
  Year: [0, 1901, 2155],
  Date: [ZERO_DATE, date(1, 1, 1), date(1969, 12, 31), date(2024, 2, 29), date(9999, 12, 31)],
  Datetime: [ZERO_DATE, -1, 1_700_000_000_123_456],
  Decimal: decimals('-123456789012345678901234567890.12', '-0.01', '0.00', '1.5', '90071992547409.93', '1e30'),
  String: ['', '\0', 'A', 'a', 'a ', 'a much longer piece of text than the short path takes', 'é', '\uffff', '😀'],
  Bytes: bytes('', '00', '0000', '01', 'ff'),
  StringAdaptive: ['', 'a', 'a'.repeat(5000), 'b', 'é'.repeat(3000)],
  BytesAdaptive: bytes('', '00', '00'.repeat(9000), 'ff'),
};

describe.each(Object.entries(ASCENDING))('%s', (name, samples) => {
  const descriptor = new TupleDescriptor([{ encoding: Encoding[name] }]);
  const all = [null, ...samples];
  const tuples = all.map((value) => descriptor.encode([value], store));

  it('reads back', () => {
    expect(tuples.map((tuple) => descriptor.decode(tuple, store)[0])).toEqual(all);
  });

  it('orders and ranks by value, NULL first', () => {
    for (const [i, a] of tuples.entries()) {
      expect(tuples.map((b) => Math.sign(descriptor.compare(a, b, store)))).toEqual(
        tuples.map((_, j) => Math.sign(i - j)),
      );
    }
    const ranks = tuples.map((tuple) => rowFormat(descriptor, descriptor).rank?.(tuple, 0, tuple.length));
    expect(ranks).toEqual(ranks.toSorted((a, b) => a - b));
  });
});

it('lays fields out as Dolt does, without trailing NULLs', () => {
  const descriptor = new TupleDescriptor([
    { encoding: Encoding.Int16 },
    { encoding: Encoding.Int32 },
    { encoding: Encoding.Decimal, scale: 2 },
    { encoding: Encoding.String },
  ]);
  const tuple = descriptor.encode([-2, null, Decimal.parse('-1.5'), null], store);
  expect(tuple.toString('hex')).toBe(['feff', 'feffffff', 'ff', '0000000000000096', '0200', '0200', '0300'].join(''));
  const row = ['kept', 'kept', 'kept'];
  descriptor.reader([
    [3, 0],
    [0, 2],
  ])(tuple, 0, tuple.length, row, store);
  expect(row).toEqual([null, 'kept', -2]);
});

it.each(['utf8mb4_0900_bin', 'utf8mb4_0900_ai_ci', 'latin1_swedish_ci'])(
  'orders bytes as %s orders strings',
  (name) => {
    const random = new Random(3);
    const descriptor = new TupleDescriptor([{ encoding: Encoding.String, collation: name }]);
    const { rank, hash } = rowFormat(descriptor, descriptor);
    const text = () => Array.from({ length: random.int(0, 4) }, () => random.pick([...'aAeéÉß _~\x7f漢😀😁'])).join('');
    for (let round = 0; round < 2000; round++) {
      const texts = [text(), text()];
      const [a, b] = texts.map((value) => descriptor.encode([value], store));
      const sign = Math.sign(collationOf(name).compare(...texts));
      expect(Math.sign(descriptor.compare(a, b, store)), texts.join('|')).toBe(sign);
      if (sign === 0) expect(hash(a, 0, a.length)).toBe(hash(b, 0, b.length));
      expect([0, sign]).toContain(Math.sign(rank(a, 0, a.length) - rank(b, 0, b.length)));
    }
  },
);

it('sorts doubles of both signs, with NULL first and -0 equal to 0', () => {
  const random = new Random(4);
  const descriptor = new TupleDescriptor([{ encoding: Encoding.Float64 }]);
  const numbers = Array.from({ length: 2000 }, () =>
    random.pick([null, 0, -0, (random.next() - 0.5) * 10 ** random.int(-9, 9)]),
  );
  const sorter = new EntrySorter(store, rowFormat(descriptor, descriptor));
  for (const number of numbers) sorter.add(descriptor.encode([number], store), undefined);
  const expected = numbers.toSorted((a, b) => (a ?? -1e99) - (b ?? -1e99));
  expect(Array.from(sorter.sorted(), ({ key }) => descriptor.field(key, 0, store))).toEqual(expected);
});

it('refuses to order text in an unknown collation', () => {
  const descriptor = new TupleDescriptor([{ encoding: Encoding.String, collation: 'klingon_ci' }]);
  expect(descriptor.unorderable).toBe('klingon_ci');
  expect(() => descriptor.compare(descriptor.encode(['a'], store), descriptor.encode(['b'], store), store)).toThrow(
    /klingon_ci/,
  );
});

describe('large values', () => {
  const text = { encoding: Encoding.StringAdaptive };
  const descriptor = new TupleDescriptor([text, text, text]);
  const isInline = (tuple) => [0, 1, 2].map((field) => fieldBytes(tuple, field)[0] === 0);

  it('leave the tuple, largest first, until it fits', () => {
    expect(isInline(descriptor.encode(['a'.repeat(1000), 'b'.repeat(1045), ''], store))).toEqual([true, true, true]);
    expect(isInline(descriptor.encode(['a'.repeat(1000), 'b'.repeat(1046), ''], store))).toEqual([true, false, true]);
    expect(isInline(descriptor.encode(Array(3).fill('a'.repeat(1500)), store))).toEqual([false, false, true]);
  });

  it('come back in when copied to a tuple with room', () => {
    const crowded = descriptor.encode(['a'.repeat(1500), 'b'.repeat(1400)], store);
    expect(descriptor.builder().putField(crowded, 0, crowded.length, 0).finish(store)).toEqual(
      descriptor.encode(['a'.repeat(1500)], store),
    );
  });

  it('are all reachable from their tree', () => {
    const key = new TupleDescriptor([{ encoding: Encoding.Int8 }]);
    const value = new TupleDescriptor([
      { encoding: Encoding.StringAddress },
      text,
      { encoding: Encoding.BytesAddress },
    ]);
    const entry = {
      key: key.encode([1], store),
      value: value.encode(['old', 'n'.repeat(3000), Buffer.alloc(0)], store),
    };
    const reached = [];
    nodeReferences(buildTree(store, rowFormat(key, value), [entry]).rootBytes, (address) =>
      reached.push(`${readBlob(store, address)}`),
    );
    expect(reached).toEqual(['n'.repeat(3000), 'old']);
  });

  it.each([0, 1, 4000, 4001, 800_000, 800_001])('read back at %i bytes', (length) => {
    const content = Buffer.alloc(length, 'some content');
    expect(readBlob(store, writeBlob(store, content)).equals(content)).toBe(true);
  });

  it('read back from an indexed JSON document', () => {
    const json = new TupleDescriptor([{ encoding: Encoding.JsonAddress }]);
    const items = Array.from({ length: 3000 }, (_, i) => ({ 'a"b': [i, {}, []], text: `}\\${i}` }));
    const document = Json.parse(JSON.stringify({ items }));
    expect(json.field(json.encode([document], store), 0, store).toStored()).toBe(document.toStored());
  });
});
