import { exportQuery, type FileFormat, importTable, openTableFile } from '@rowhouse/tabular';
import { describe, expect, it } from 'vitest';
import { contentsOf, imported, newSession, saved } from './importing.ts';

describe('a new table', () => {
  it.each([
    [['1', '-2', 'NA'], 'int'],
    [['1', '2147483648'], 'bigint'],
    [['18446744073709551615', '0'], 'bigint unsigned'],
    [['18446744073709551615', '-1'], 'decimal(23,0)'],
    [['1.0', '(2)', '3-', '\uff14'], 'int'],
    [['1', '2.50'], 'decimal(18,2)'],
    [['1.5e-7', '2'], 'double'],
    [['0.30000000000000004'], 'double'],
    [['00123', '45678'], 'varchar(255)'],
    [['+442079460000'], 'varchar(255)'],
    [['1,2', '3'], 'varchar(255)'],
    [['TRUE', 'false'], 'tinyint(1)'],
    [['2024-02-29', '2024-02-30'], 'varchar(255)'],
    [['2024-01-31T09:30:00.25+02:00', '2024-02-01'], 'datetime(3)'],
    [['NA', 'NULL'], 'varchar(255)'],
    [['x'.repeat(256)], 'text'],
  ])('takes %j as %s', async (values, type) => {
    const { columns } = await imported(saved(`id,v\n${values.map((value, id) => `${id},"${value}"`).join('\n')}`));
    expect(columns[1]).toBe(`v ${type}`);
  });

  it('has types that fit its last row as well as its first', async () => {
    const rows = Array.from({ length: 20_000 }, (_, id) => `${id},${id},${id},${id}\n`).join('');
    const table = await imported(saved(`id,a,b,c\n${rows}20000,,-0.5,00123\n`), { primaryKey: ['ID'] });
    expect(table.columns).toEqual(['id int', 'a int', 'b decimal(18,1)', 'c varchar(255)']);
    expect(table.rows.at(-1)).toEqual(['20000', null, '-0.5', '00123']);
  });

  it('says what it made of a total row, and of marks for missing values', async () => {
    const { report } = await imported(saved('id,n\n1,5\n2,NA\nTotal,5\n'));
    expect(report.notes).toEqual(['Made id text, since line 4 has "Total" in it.', 'Took "NA" in n for NULL.']);
  });

  it('takes the order of its dates, and its decimal mark, from a column that shows them', async () => {
    const { rows } = await imported(saved('a;b;c;d\n01/02/2024 1:30 PM;31/01/2024;1.234;0,5\n'));
    expect(rows).toEqual([['2024-02-01 13:30:00', '2024-01-31', '1234', '0.5']]);
  });

  it('is refused at the header for an unknown key, and by both lines for a repeated one', async () => {
    const path = saved('pk,v\n1,a\n2,"two\nlines"\n1,b\n');
    await expect(imported(path, { primaryKey: ['id'] })).rejects.toThrow(
      'The key column id is not in the file. Its columns are pk, v.',
    );
    await expect(imported(path, { primaryKey: ['pk'] })).rejects.toThrow('pk = "1" is on both line 2 and line 5');
  });
});

describe('a table that exists', () => {
  const into = `CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, unit_price DECIMAL(6,2), name VARCHAR(5) NOT NULL UNIQUE, day DATE);
    INSERT INTO t VALUES (1, 1, 'a', NULL), (2, 2, 'b', NULL)`;

  it('takes columns in any order and spelling, and numbers its own rows', async () => {
    const { rows } = await imported(saved('NAME,Unit Price\nc,"3,5"\n'), { into });
    expect(rows.at(-1)).toEqual(['3', '3.50', 'c', null]);
  });

  it('is updated by key, with a count of each outcome, or replaced', async () => {
    const path = saved('id,name\n1,a\n2,x\n3,c\n');
    const updated = await imported(path, { into, mode: 'update' });
    expect(updated.rows.map((row) => row.join())).toEqual(['1,1.00,a,', '2,2.00,x,', '3,,c,']);
    expect(updated.report).toMatchObject({ rows: 3, added: 1, modified: 1, unchanged: 1 });
    expect((await imported(path, { into, mode: 'replace' })).rows.map((row) => row.join())).toEqual([
      '1,,a,',
      '2,,x,',
      '3,,c,',
    ]);
  });

  it('keeps the columns that an update leaves out, even those that may not be NULL', async () => {
    const { rows } = await imported(saved('id,unit_price\n2,9\n'), { into, mode: 'update' });
    expect(rows[1]).toEqual(['2', '9.00', 'b', null]);
  });

  it("is never updated in another row than the key's", async () => {
    await expect(imported(saved('id,name,unit_price\n7,a,9\n'), { into, mode: 'update' })).rejects.toThrow(
      /line 2.*Duplicate entry 'a'/,
    );
  });

  it.each([
    ['id,name\n7,x\n07,y\n', 'update', /on both line 2 and line 3/],
    ['id,name\n7,x\n8,x\n', 'append', /name = "x" is on both line 2 and line 3/],
    ['id,name\n7,x\n1,y\n', 'append', /line 3 cannot be stored. Duplicate entry '1'/],
    ['name,colour\nx,red\n', 'append', /lacks: colour. The table has id, unit_price, name, day/],
    ['id\n7\n', 'append', /needs a value for name/],
    ['name\nx\ntoo long\n', 'append', /line 3 cannot be stored. Data too long for column 'name'\.$/],
    ['name,unit_price\nx,1.005\n', 'append', /"1.005" does not fit decimal\(6,2\) exactly/],
    ['name,unit_price\nx,$5\n', 'append', /line 2.*unit_price, "\$5" is not a number/],
    ['name,id\nx,1.23457E+11\n', 'append', /does not fit int exactly/],
    ['name,day\nx,31/01/2024\ny,01/02/03\n', 'append', /line 3.*"01\/02\/03" is not a date/],
    ['name,day\nx,2024-01-31 09:30\n', 'append', /more exact than date/],
  ] as const)('refuses %j to %s', async (content, mode, message) => {
    await expect(imported(saved(content), { into, mode })).rejects.toThrow(message);
  });

  it('can skip and report bad rows instead', async () => {
    const messages: string[] = [];
    const onBadRow = (message: string) => messages.push(message);
    const { rows, report } = await imported(saved('id,name\n3,c\n1,d\nfour,e\n5,f\n'), { into, onBadRow });
    expect(rows.map(([id]) => id)).toEqual(['1', '2', '3', '5']);
    expect([report.skipped, messages]).toEqual([
      2,
      [expect.stringContaining('line 3'), expect.stringContaining('line 4')],
    ]);
  });
});

describe('export, then import', () => {
  const script = String.raw`
    CREATE TABLE t (s TEXT, n BIGINT UNSIGNED, d DECIMAL(40,10), f FLOAT, g DOUBLE, b BLOB, j JSON, e ENUM('2','1'), m SET('a','b'),
      bits BIT(9), y YEAR, day DATE, at DATETIME(6), span TIME(6), twice DOUBLE AS (g / 2));
    INSERT INTO t (s) VALUES (NULL), (''), (' '), ('\nfirst'), ('a,"b"'), ('=1+1'), ('NULL'), ('tab\t|;\r\n'), ('😀');
    INSERT INTO t VALUES ('all', 18446744073709551615, -123456789012345678901234567890.0123456789, 0.1, 1.7976931348623157e308, 0x00FF0A,
      '{"n": 9007199254740993, "s": "\\""}', '1', 'a,b', 257, 1901, '0001-01-01', '9999-12-31 23:59:59.999999', '-838:59:59', DEFAULT);
    INSERT INTO t (b, j, m) VALUES ('', '"text"', '');
    CREATE TABLE copy LIKE t`;

  it.each<FileFormat>(['csv', 'tsv', 'psv', 'json', 'jsonl', 'parquet'])('changes no value: %s', async (format) => {
    const session = await newSession(script);
    const pieces: Buffer[] = [];
    await exportQuery(session, 'SELECT * FROM t', format, (piece) => void pieces.push(Buffer.from(piece)));
    await importTable(session, await openTableFile(saved(Buffer.concat(pieces), `t.${format}`)), {
      table: 'copy',
      mode: 'append',
    });
    const [copy, original] = [await contentsOf(session, 'copy'), await contentsOf(session)];
    expect(original.rows).toHaveLength(11);
    expect(copy).toEqual(original);
  });
});
