import { Dolt, lacks, Random } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import {
  COLLATIONS,
  characterCount,
  collationOf,
  decodeText,
  encodeText,
  findCollation,
  UnorderedCollationError,
} from '../src/index.ts';

const TEXT_COLLATIONS = COLLATIONS.filter(({ name }) => name !== 'binary');

function randomWords(seed: number, charset: string): string[] {
  const random = new Random(seed);
  const alphabet = [...`aAbBsSzZ09 _-~éÉßæÅäÿ€œЖжあアｚ${charset === 'utf8mb3' ? '' : '😀😁𐐀𐐨'}`];
  return Array.from({ length: 300 }, () =>
    Array.from({ length: random.int(0, 3) }, () => random.pick(alphabet)).join(''),
  );
}

describe('collations', () => {
  it.each(TEXT_COLLATIONS)('$name gives equal keys exactly to equal strings', ({ charset, compare, key }) => {
    const words = randomWords(1, charset).sort(compare);
    for (const [index, word] of words.slice(1).entries()) {
      expect(key(word) === key(words[index])).toBe(compare(word, words[index]) === 0);
      expect(characterCount(key(word))).toBe(characterCount(word));
    }
  });

  it.skipIf(lacks('dolt'))("all sort as dolt's indexes do, and have its ids", async () => {
    const script = TEXT_COLLATIONS.map(({ name, charset }) => {
      const rows = randomWords(2, charset).map((word, id) => `('${word}', ${id})`);
      return `CREATE TABLE t_${name} (s VARCHAR(12) COLLATE ${name}, id INT, PRIMARY KEY (s, id));
        INSERT INTO t_${name} VALUES ${rows.join()};`;
    });
    const dolt = new Dolt();
    const folder = await dolt.init(script.join('\n'));
    const scans = TEXT_COLLATIONS.map(({ name }) => `SELECT '${name}' AS name, id FROM t_${name}`);
    const rows = await dolt.query(folder, scans.join(' UNION ALL '));
    const ids = await dolt.query(folder, 'SELECT collation_name AS name, id AS id FROM information_schema.collations');
    for (const { name, id, charset, compare } of TEXT_COLLATIONS) {
      const words = randomWords(2, charset);
      const expected = rows.filter((row) => row.name === name).map((row) => words[row.id as number]);
      expect(words.toSorted(compare), name).toEqual(expected);
      expect(ids).toContainEqual({ name, id });
    }
  });

  it('knows the old name of utf8mb3', () => {
    expect(findCollation('UTF8_General_CI')?.name).toBe('utf8mb3_general_ci');
  });

  it('refuses to guess an unknown order', () => {
    const czech = collationOf('utf8mb4_czech_ci');
    expect(czech).toMatchObject({ charset: 'utf8mb4', ordered: false });
    expect(() => czech.compare('a', 'b')).toThrow(UnorderedCollationError);
  });
});

describe('character sets', () => {
  it.each([
    ['latin1', 'é€ж', 'e9803f', 'é€?'],
    ['ascii', 'aé😀', '613f3f', 'a??'],
    ['utf8mb3', 'é😀', 'c3a93f', 'é?'],
    ['utf16', 'a😀', '0061d83dde00', 'a😀'],
    ['utf32', 'a😀', '000000610001f600', 'a😀'],
  ])('%s encodes %s', (charset, text, hex, decoded) => {
    const bytes = encodeText(text, charset);
    expect(Buffer.from(bytes).toString('hex')).toBe(hex);
    expect(decodeText(bytes, charset)).toBe(decoded);
  });
});
