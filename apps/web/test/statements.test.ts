import { Dolt, lacks } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { deleteRow, insertRow, updateRow } from '../src/workspaces/row-statements.ts';

const cell = (name: string, type: string) => (value: string | null) => ({
  column: { name, type, is_primary_key: name === 'id' },
  value,
});
const [id, note, bytes] = [cell('id', 'bigint'), cell('a `note`', 'text'), cell('bytes', 'varbinary(8)')];

it.skipIf(lacks('dolt'))('edits exactly the row and the values that were meant', async () => {
  // The three keys are one and the same number as doubles.
  const [first, second, third] = ['18014398509481983', '18014398509481984', '18014398509481985'];
  const awkward = "it's \\ \n 0x00; -- ?";
  const statements = [
    'CREATE TABLE `my table` (id bigint PRIMARY KEY, `a ``note``` text, bytes varbinary(8))',
    ...[first, second, third].map((key) => insertRow('my table', [id(key), note('0x41'), bytes('0x00FF')])),
    updateRow('my table', [id(second)], [note(awkward), bytes(null)]),
    deleteRow('my table', [id(third)]),
  ];
  const dolt = new Dolt();
  const folder = await dolt.init(statements.join(';\n'));
  const query = 'SELECT CAST(id AS char) AS k, `a ``note``` AS note, HEX(bytes) AS hex FROM `my table` ORDER BY id';
  expect(await dolt.query(folder, query)).toEqual([
    { k: first, note: '0x41', hex: '00FF' },
    { k: second, note: awkward },
  ]);
});
