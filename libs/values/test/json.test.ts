import { Dolt, lacks, Random } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { hashKeyFor, JSON_TYPE, Json, JsonSyntaxError } from '../src/index.ts';

function randomData(random: Random, depth: number): unknown {
  const word = () =>
    Array.from({ length: random.int(0, 3) }, () => random.pick([...'ab"\\\n<é😀ｚ\u2028\x01\x7f\b'])).join('');
  const children = () => Array.from({ length: random.int(0, 4) }, () => randomData(random, depth - 1));
  if (depth > 0 && random.chance(0.7)) {
    return random.chance(0.5) ? children() : Object.fromEntries(children().map((child) => [word(), child]));
  }
  return random.pick([
    null,
    true,
    false,
    word(),
    random.int(-99, 99),
    (random.next() - 0.5) * 10 ** random.int(-12, 25),
  ]);
}

describe('Json', () => {
  it.each([
    ['{ "b":1,"aa":[ 1.0, 1e3 ], "b":2 }', '{"aa":[1,1000],"b":2}', '{"b": 2, "aa": [1.0, 1000.0]}'],
    ['[1e21, 1e-7, 2.50]', '[1e+21,1e-7,2.5]', '[1e21, 0.0000001, 2.5]'],
    ['"\\u00e9\\/\u2028<"', '"é/\\u2028<"', '"é/\u2028<"'],
    ['[9007199254740993, 0.12345678901234567890123]', '[9007199254740993,0.12345678901234567890123]', undefined],
    ['{"__proto__": 1}', '{"__proto__":1}', undefined],
  ])('stores and shows %s', (text, stored, shown) => {
    expect(Json.parse(text).toStored()).toBe(stored);
    expect(Json.parse(text).toString()).toBe(shown ?? text);
  });

  it.each([
    ['', 'The document is empty.', 0],
    ['{"é":}', 'Invalid value.', 6],
    ['[1 2]', "Missing a comma or ']' after an array element.", 3],
    ['"a', 'Missing a closing quotation mark in string.', 2],
    ['01', 'The document root must not be followed by other values.', 1],
    ['1e999', 'Number too big to be stored in double.', 0],
    ['['.repeat(101), 'The JSON document exceeds the maximum depth.', 100],
  ])('says what is wrong with %j', (text, reason, position) => {
    expect(() => Json.parse(text)).toThrow(new JsonSyntaxError(reason, position));
  });

  it('orders by type, then by value', () => {
    const sorted = [
      'null',
      '-1',
      '0.5',
      '9007199254740992',
      '9007199254740993',
      '"B"',
      '"a"',
      '{}',
      '[]',
      '[1]',
      'false',
      'true',
    ];
    expect(new Random(1).shuffled(sorted).sort((a, b) => Json.parse(a).compare(Json.parse(b)))).toEqual(sorted);
  });

  it.each([1, 2, 3])('gives back what it was given (seed %i)', (seed) => {
    const random = new Random(seed);
    const keyOf = hashKeyFor(JSON_TYPE);
    for (let round = 0; round < 200; round++) {
      const data = randomData(random, 3);
      const parsed = Json.parse(JSON.stringify(data, null, 1));
      const reread = Json.fromStored(parsed.toStored());
      expect(JSON.parse(reread.toString())).toEqual(data);
      expect(keyOf(reread)).toBe(keyOf(parsed));
    }
  });

  it.skipIf(lacks('dolt'))('writes the text that dolt does', async () => {
    const random = new Random(4);
    const texts = Array.from({ length: 200 }, () => JSON.stringify([randomData(random, 2)], null, 1));
    const rows = texts.map((text, id) => `(${id}, CONVERT(x'${Buffer.from(text).toString('hex')}' USING utf8mb4))`);
    const dolt = new Dolt();
    const folder = await dolt.init(`CREATE TABLE t (id INT PRIMARY KEY, j JSON); INSERT INTO t VALUES ${rows.join()};`);
    const shown = await dolt.run(folder, ['sql', '-r', 'csv', '-q', 'SELECT j FROM t ORDER BY id']);
    const stored = shown
      .trimEnd()
      .split('\n')
      .slice(1)
      .map((line) => line.replace(/^"(.*)"$/s, '$1').replaceAll('""', '"'));
    expect(texts.map((text) => Json.parse(text).toStored())).toEqual(stored);
  });
});
