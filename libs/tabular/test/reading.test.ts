import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { openTableFile } from '@rowhouse/tabular';
import { Random } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { CsvParser } from '../src/read/csv-parser.ts';
import { imported, saved } from './importing.ts';

const CLEAN = 'id,name,price,day\n1,Zoë,1234.50,2024-01-31\n2,"Li, Wei",-0.25,2024-02-01\n';
const EXPECTED = {
  columns: ['id int', 'name varchar(255)', 'price decimal(18,2)', 'day date'],
  rows: [
    ['1', 'Zoë', '1234.50', '2024-01-31'],
    ['2', 'Li, Wei', '-0.25', '2024-02-01'],
  ],
};
const fixture = (name: string) => join(import.meta.dirname, 'fixtures', name);

describe('a file as people save it', () => {
  it.each<[string, string | Uint8Array, string?]>([
    ['clean', CLEAN],
    ['with a byte order mark', `\uFEFF${CLEAN}`],
    ['in UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
    ['in UTF-16, big-endian and unmarked', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['with CRLF and no last line break', CLEAN.trim().replaceAll('\n', '\r\n')],
    ['with CR alone, and Ctrl-Z', `${CLEAN.replaceAll('\n', '\r')}\x1a`],
    ['with blank rows', `\n${CLEAN.replace('\n2', '\n\n,,,\n2')} \n`],
    ['with a title', `Price list\n\n${CLEAN}`],
    ['with a padded title, a margin and empty columns', `,Price list,,,,\n${CLEAN.replace(/^(.+)$/gm, ',$1,')}`],
    [
      'with spaces after the commas',
      'id, name, price, day\n1, Zoë, 1234.50, 2024-01-31\n2, "Li, Wei", -0.25, 2024-02-01\n',
    ],
    [
      'with every field quoted',
      '"id","name","price","day"\n"1","Zoë","1,234.50","Jan 31, 2024"\n"2","Li, Wei","-0.25","1 Feb 2024"\n',
    ],
    ['from Europe', 'id;name;price;day\n1;Zoë;1.234,50;31.01.2024\n2;Li, Wei;-0,25;01.02.2024\n'],
    ['with its delimiter stated', 'sep=|\nid|name|price|day\n1|Zoë|1234.50|1/31/2024\n2|Li, Wei|-0.25|2/1/2024\n'],
    ['compressed', gzipSync(CLEAN), 'data.csv.gz'],
    [
      'as JSON',
      '{"rows": [{"id":1,"name":"Zo\\u00eb","price":1234.50,"day":"2024-01-31"},\n{"name":"Li, Wei","id":2,"day":"2024-02-01","price":-0.25}]}',
      'data.json',
    ],
    [
      'as JSON lines',
      '{"id":1,"name":"Zoë","price":1234.5,"day":"2024-01-31"}\r\n\r\n{"id":2,"name":"Li, Wei","price":-0.25,"day":"2024-02-01"}',
      'data.json',
    ],
  ])('gives the same table: %s', async (_, content, name) => {
    expect(await imported(saved(content, name))).toMatchObject(EXPECTED);
  });

  it('is not guessed to be in a legacy code page, but is read in one when told', async () => {
    const path = saved(Buffer.from(CLEAN, 'latin1'));
    await expect(imported(path)).rejects.toThrow(/Line 2 is not UTF-8.*Zoë.*--encoding windows-1252/);
    expect(await imported(path, { encoding: 'windows-1252' })).toMatchObject(EXPECTED);
  });

  it.each([
    ['', /is empty/],
    ['a,b\n1,2\n3\n', /line 3.*1 fields where the header has 2/],
    ['a,b\n1,2\n3,4,5\n6,7\n', /line 3.*3 fields/],
    ['a,b\n1,"two\n3,4\n', /opens on line 2 is never closed/],
    ['a,b\n1,"say "hi""\n', /Line 2 has text after the quote/],
    ['a,A\n1,2\n', /two columns for A/],
    ['a;b\n1;1.234\n', /column b, line 2.*--decimal/],
    ['a,b\n1,01/02/2024\n', /column b, line 2.*--date-order/],
    ['PK\x03\x04', /zip file or an Excel workbook/],
  ])('is refused with the cause: %j', async (content, message) => {
    await expect(imported(saved(content))).rejects.toThrow(message);
  });

  it.each([
    ['[{"a":1},\n{"a":}]', /line 2 is not valid JSON/],
    ['[{"a":1},\n{"a":2}', /cut short/],
    ['[[1,2]]', /other than a row/],
    ['[{"a":1,"a":2}]', /"a" twice/],
  ])('is refused with the cause, as JSON: %j', async (content, message) => {
    await expect(imported(saved(content, 'data.json'))).rejects.toThrow(message);
  });

  it('keeps JSON numbers whole, and nested values as JSON', async () => {
    const content = '[{"2":9007199254740993,"1":{"n":0.10000000000000000001},"code":"007"},{"1":"text"}]';
    expect(await imported(saved(content, 'data.json'))).toMatchObject({
      columns: ['2 bigint', '1 json', 'code varchar(255)'],
      rows: [
        ['9007199254740993', '{"n":0.10000000000000000001}', '007'],
        [null, '"text"', null],
      ],
    });
  });
});

describe('the CSV parser', () => {
  it.each([1, 2, 3])('gives the same records wherever its input is cut (seed %i)', (seed) => {
    const random = new Random(seed);
    const cell = () =>
      random.chance(0.2) ? null : Array.from({ length: random.int(0, 4) }, () => random.pick([...'a" |\r\n'])).join('');
    const rows = Array.from({ length: 200 }, () => [cell(), cell(), cell()]);
    const field = (value: string | null) =>
      value === null ? '' : /^a+$/.test(value) ? value : `"${value.replaceAll('"', '""')}"`;
    const text = rows.map((row) => row.map(field).join('||') + random.pick(['\n', '\r\n'])).join('');
    const parser = new CsvParser('||');
    const records = [];
    for (let at = 0, size = 0; at < text.length; at += size) {
      size = random.int(1, 7);
      records.push(...parser.push(text.slice(at, at + size)));
    }
    expect([...records, ...parser.push()].map(({ cells }) => cells)).toEqual(rows);
  });
});

describe("other programs' files", () => {
  it('reads a sheet, with its dates and padded numbers', async () => {
    expect(await imported(fixture('orders.xlsx'), { sheet: 'orders' })).toMatchObject({
      columns: [
        'id int',
        'zip varchar(255)',
        'price decimal(18,2)',
        'day date',
        'seen datetime',
        'opens time(6)',
        'paid tinyint(1)',
        'note varchar(255)',
      ],
      rows: [
        ['1', '00123', '1.10', '2024-01-31', '2024-01-31 09:30:15', '08:00:00.000000', '1', 'a & <b>\nsecond line'],
        ['2', '90210', '-20.25', '1900-02-28', null, '17:45:30.000000', '0', null],
      ],
    });
    await expect(imported(fixture('orders.xlsx'), { sheet: 'Sums' })).rejects.toThrow(/cell A2 has no saved result/);
    expect((await imported(fixture('orders.xlsx'))).report.notes[0]).toBe(
      'Read the sheet Orders. For Sums, pass --sheet.',
    );
  });

  it('reads Parquet without rounding anything', async () => {
    expect((await imported(fixture('readings.parquet'))).rows).toEqual([
      [
        '1',
        '18446744073709551615',
        '12345678901234567890.123456789',
        '2024-01-31',
        '1969-12-31 23:59:59.999999',
        '08:00:00.000005',
        '00123',
        '0x00FF',
        '[4611686018427387904,2]',
        '1',
        '0.1',
      ],
      ['9223372036854775807', null, '-0.000000001', '0001-01-01', null, null, '', '0x', '[]', '0', null],
      ['3', '0', null, null, '2024-01-31 00:00:00.000000', '00:00:00.000000', null, null, null, null, '1e30'],
    ]);
  });

  it.each(['orders.xlsx', 'readings.parquet'])('refuses %s when it is cut short', async (name) => {
    await expect(imported(saved(readFileSync(fixture(name)).subarray(0, 900), name))).rejects.toThrow(
      /cannot be read as/,
    );
  });
});

describe('a damaged file is refused, with no second error after that:', () => {
  const parquet = () => readFileSync(join(import.meta.dirname, 'fixtures', 'readings.parquet'));

  it('gzip that is cut short, and holds no text', async () => {
    const packed = gzipSync(Buffer.from('id\n\xff\n', 'latin1'));
    await expect(imported(saved(packed.subarray(0, -4), 'data.csv.gz'))).rejects.toThrow(
      /not UTF-8|cannot be unpacked/,
    );
  });

  it('Parquet with a column that its schema lacks', async () => {
    const bytes = parquet();
    const { columns } = await openTableFile(saved(bytes, 'sound.parquet'));
    const footerAt = bytes.length - 8 - bytes.readUInt32LE(bytes.length - 8);
    bytes[bytes.indexOf(columns[1], footerAt)] ^= 1;
    await expect(imported(saved(bytes, 'data.parquet'))).rejects.toThrow(/columns are not those of its schema/);
  });
});

describe('YAML', () => {
  const ROWS = `- id: 1\n  name: Zoë\n  price: 1234.50\n  day: 2024-01-31\n- { id: 2, name: "Li, Wei", price: -0.25, day: 2024-02-01 }\n`;
  const read = (text) => imported(saved(text, 'data.yml'));

  it.each([
    ['a list', ROWS],
    ['a list under a key, after a comment', `# Prices\n---\nrows:\n${ROWS}`],
    ['lines that end in CR', ROWS.replaceAll('\n', '\r')],
    ['UTF-16 with CRLF', Buffer.from(`\uFEFF${ROWS.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ])('reads %s as the same rows in CSV', async (_, text) => {
    expect(await read(text)).toMatchObject(EXPECTED);
  });

  it('keeps spellings, NULL, nesting and references', async () => {
    const text = `- {zip: 00123, big: 9007199254740993, note: ~, tags: &t [9007199254740993]}\n- {zip: 10001, note: '', tags: *t}`;
    expect((await read(text)).rows.toSorted()).toEqual([
      ['00123', '9007199254740993', null, '[9007199254740993]'],
      ['10001', null, '', '[9007199254740993]'],
    ]);
  });

  it.each([
    ['- id: 1\n  id: 2', /line 2: Map keys must be unique/],
    ['- id: 1\n---\n- id: 2', /a second document/],
    ['- id: 1\n- 2', /Line 2 holds something other than a row/],
    ['name: a\nid: 1', /no list of rows/],
    ['- id: 1\n\tname: a', /spaces, not tabs/],
    ['- id:\u00a01\n  name: a', /no-break spaces/],
    ['- id: *nowhere', /line 1/],
    [`- id: ${'x'.repeat(2 ** 22)}`, /up to 4 MB/],
  ])('refuses what is no table (%#)', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });
});
