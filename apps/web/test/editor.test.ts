import { Engine, MemorySource } from '@rowhouse/sql';
import { expect, it } from 'vitest';
import { whereOf } from '../src/data/row-filters.ts';
import { countDraft, faultOf, newRow, setCell, statementsOf, toggleDeleted } from '../src/editor/draft.ts';
import { copiedCell, pastedCells } from '../src/editor/pasted-cells.ts';

const column = (name, type, more = {}) => ({
  ...{
    name,
    type,
    is_primary_key: false,
    nullable: true,
    auto_increment: false,
    default: null,
    generated: null,
    comment: '',
  },
  ...more,
});
const stored = (...cells) => ({ id: JSON.stringify(cells), stored: cells, typed: {} });

async function rowsAfter(script) {
  const session = new Engine({ source: new MemorySource() }).openSession();
  return (await session.query(`CREATE DATABASE d; USE d; ${script}`)).rows.map((row) =>
    row.map((cell) => cell?.toString() ?? null),
  );
}

it('lets a new row take the key of a deleted one, and forgets an edit that is typed back', async () => {
  const columns = [column('id', 'int', { is_primary_key: true }), column('name', 'varchar(9)', { default: "'none'" })];
  const [one, two] = [stored('1', 'a'), stored('2', 'b')];
  let draft = setCell([], newRow([]), 0, '1');
  draft = toggleDeleted(setCell(draft, two, 1, "it's"), one);
  expect(countDraft(draft)).toEqual({ added: 1, deleted: 1, modified: 1 });
  const start =
    "CREATE TABLE t (id int PRIMARY KEY, name varchar(9) DEFAULT 'none'); INSERT INTO t VALUES (1, 'a'), (2, 'b')";
  expect(await rowsAfter(`${start}; ${statementsOf('t', columns, draft)}; SELECT * FROM t`)).toEqual([
    ['1', 'none'],
    ['2', "it's"],
  ]);
  expect(setCell(setCell([], two, 1, null), two, 1, 'b')).toEqual([]);
});

it('edits exactly one row of a table without a key, whatever its types and collation', async () => {
  const columns = [
    column('name', 'varchar(9)'),
    column('f', 'float'),
    column('j', 'json'),
    column('b', 'varbinary(4)'),
  ];
  const draft = setCell([], stored('A', '0.1', null, '0x'), 0, 'edited');
  const start = `CREATE TABLE t (name varchar(9) COLLATE utf8mb4_0900_ai_ci, f float, j json, b varbinary(4));
    INSERT INTO t VALUES ('a', 0.1, NULL, ''), ('A', 0.1, NULL, ''), ('A', 0.1, NULL, '')`;
  const names = await rowsAfter(`${start}; ${statementsOf('t', columns, draft)}; SELECT name FROM t`);
  expect(names.flat().sort()).toEqual(['A', 'a', 'edited']);
});

it.each([
  [column('n', 'int'), '1.5', 'n takes a whole number.'],
  [column('n', 'decimal(8,2)'), '1.505', 'n takes at most 2 decimal places.'],
  [column('n', 'decimal(8,2)'), '1.500', undefined],
  [column('n', 'double'), '1,5', 'n takes a number, such as 1234.5.'],
  [column('n', 'int', { nullable: false }), undefined, 'n needs a value.'],
  [column('n', 'int', { nullable: false, default: '1' }), undefined, undefined],
  [column('n', 'int', { nullable: false, default: '1' }), null, 'n needs a value.'],
])('judges a typed value (%#)', (of, value, fault) => {
  expect(faultOf(of, value)).toBe(fault);
});

it('reads cells as spreadsheets copy them', () => {
  expect(pastedCells('a\t\t"two\r\nlines ""quoted"""\r\n5" nail\t"open\t\r\n')).toEqual([
    ['a', '', 'two\nlines "quoted"'],
    ['5" nail', '"open', ''],
  ]);
  for (const text of ['"a"', 'a\tb\n', '']) expect(pastedCells(copiedCell(text))).toEqual([[text]]);
});

it.each([
  [[], "100%_'\\", ['1']],
  [[], 'ZOË', ['2']],
  [[['a `b`', '≠', 'Zoë']], '', ['1', '3']],
  [[['f', '=', '0.1']], '', ['1']],
  [
    [
      ['id', '≥', '2'],
      ['a `b`', 'is NULL', ''],
    ],
    '',
    ['3'],
  ],
  [[['a `b`', 'contains', "' OR 1 -- "]], '', []],
])('filters by %j and %j', async (filters, search, ids) => {
  const where = whereOf([column('id', 'int'), column('a `b`', 'text'), column('f', 'float')], filters, search);
  const start =
    "CREATE TABLE t (id int PRIMARY KEY, `a ``b``` text, f float); INSERT INTO t VALUES (1, '100%_''\\\\', 0.1), (2, 'Zoë', 2), (3, NULL, 3)";
  expect((await rowsAfter(`${start}; SELECT id FROM t WHERE ${where}`)).flat()).toEqual(ids);
});
