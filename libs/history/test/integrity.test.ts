import { MemoryStore } from '@rowhouse/chunks';
import { Tree, TreeBuilder } from '@rowhouse/prolly';
import { Random } from '@rowhouse/test-support';
import { INT, LONGTEXT, varchar } from '@rowhouse/values';
import { describe, expect, it, vi } from 'vitest';
import {
  buildIndex,
  buildRows,
  fsck,
  newColumn,
  newIndex,
  newSchema,
  RootValue,
  runSteps,
  Table,
  TableWriter,
} from '../src/index.ts';
import { openLibrary, rowsOf } from './library.ts';

const columns = [
  newColumn({ name: 'id', tag: 1, type: INT, nullable: false }),
  newColumn({ name: 'word', tag: 2, type: varchar(9, 'utf8mb4_0900_ai_ci'), nullable: false }),
  newColumn({ name: 'note', tag: 3, type: LONGTEXT }),
];
const indexes = [
  newIndex({ name: 'by_note', columns: [2], prefixLengths: [2] }),
  newIndex({ name: 'by_word', columns: [1] }),
];

describe.each([
  ['keyed', [0]],
  ['keyless', []],
])('writing a %s table', (_, primaryKey) => {
  it.each([1, 2, 3])('gives what building it anew gives (seed %i)', (seed) => {
    const random = new Random(seed);
    const store = new MemoryStore();
    const empty = Table.create(store, newSchema({ columns, primaryKey, indexes }));
    const { schema } = empty;
    const writer = new TableWriter('t', empty);
    let rows = [];
    let saved = { rows: [], savepoint: writer.savepoint() };
    for (let step = 0; step < 1500; step++) {
      const row = [random.int(0, 60), random.pick(['a', 'A', 'b']), random.pick([null, '', 'aé', 'z'.repeat(2500)])];
      const at = random.int(0, rows.length - 1);
      const holder = primaryKey.length > 0 ? rows.findIndex(([id]) => id === row[0]) : -1;
      if (rows.length > 0 && random.chance(0.25)) writer.delete(rows.splice(at, 1)[0]);
      else if (holder >= 0) writer.update(rows.splice(holder, 1, row)[0], row);
      else if (rows.length > 0 && random.chance(0.3)) writer.update(rows.splice(at, 1, row)[0], row);
      else writer.insert(rows[rows.push(row) - 1]);
      expect(writer.rowCount).toBe(rows.length);
      if (random.chance(0.02)) writer.flush();
      if (random.chance(0.05)) saved = { rows: [...rows], savepoint: writer.savepoint() };
      if (random.chance(0.01)) {
        writer.rollbackTo(saved.savepoint);
        rows = [...saved.rows];
      }
    }
    const tree = runSteps(buildRows(store, schema, rows));
    const built = schema.indexes.map((index) => [index.name, runSteps(buildIndex(schema, tree, index))] as const);
    expect(writer.flush().rowCount).toBe(rows.length);
    expect(writer.flush().address).toBe(empty.with({ rows: tree, indexes: built }).address);
  });
});

it('finds duplicates by collation', () => {
  const store = new MemoryStore();
  const unique = newIndex({ name: 'by_word', columns: [1], unique: true });
  const schema = newSchema({ columns, primaryKey: [0], indexes: [unique] });
  const writer = new TableWriter('t', Table.create(store, schema));
  writer.insert([1, 'é', null]);
  expect(writer.findDuplicate(unique, [2, 'E', null])).toEqual([1, 'é', null]);
  expect(writer.findDuplicate(unique, [2, 'f', null])).toBeUndefined();
  writer.insert([2, 'E', null]);
  expect(() => runSteps(buildIndex(schema, writer.flush().rows, unique, { refuseDuplicates: true }))).toThrow(
    /same key in by_word/,
  );
  expect(() =>
    runSteps(
      buildRows(store, schema, [
        [1, 'a', null],
        [1, 'b', null],
      ]),
    ),
  ).toThrow(/same primary key/);
});

describe('fsck', () => {
  it('passes what dolt wrote', () => {
    const { store, refs } = openLibrary();
    expect(fsck(store, refs.address)).toMatchObject({ commits: 6, problems: [] });
  });

  it('reports a missing chunk and a wrong one', () => {
    const { store, refs, commit } = openLibrary();
    const [lost, swapped] = [commit('recount').root, commit('opening').root];
    const get = store.get.bind(store);
    vi.spyOn(store, 'get').mockImplementation((address) =>
      address === lost ? undefined : get(address === swapped ? lost : address),
    );
    expect(
      fsck(store, refs.address)
        .problems.map(({ address }) => address)
        .sort(),
    ).toEqual([lost, swapped].sort());
  });

  const store = new MemoryStore();
  const empty = Table.create(store, newSchema({ columns, primaryKey: [0] }));
  const problemsOf = (...tables: Table[]) =>
    fsck(store, RootValue.empty(store).withTables(tables.map((table, at) => [`t${at}`, table])).address).problems.map(
      ({ message }) => message,
    );
  const withRowsAsGiven = (rows, format = empty.codec.format) => {
    const builder = new TreeBuilder(store, format);
    for (const row of rows) builder.add(empty.codec.encodeKey(row, store), empty.codec.encodeValue(row, store));
    return empty.with({ rows: new Tree(store, format, builder.finish()) });
  };

  it('reports flaws that dolt fsck lets pass', () => {
    const unlisting = { ...empty.codec.format, findAddresses: undefined };
    expect(
      problemsOf(
        withRowsAsGiven([
          [2, 'a', null],
          [1, 'a', null],
        ]),
      ),
    ).toEqual([expect.stringMatching(/t0.*out of order/)]);
    expect(problemsOf(withRowsAsGiven([[1, null, 'a']]))).toEqual([expect.stringMatching(/column word holds a NULL/)]);
    expect(problemsOf(withRowsAsGiven([[1, 'a', 'x'.repeat(5000)]], unlisting))).toEqual([
      expect.stringMatching(/not listed/),
    ]);
  });

  it('reports a stale index, whether the rows or the index changed last', () => {
    const writer = new TableWriter('t', Table.create(store, newSchema({ columns, primaryKey: [0], indexes })));
    writer.insert([1, 'a', null]);
    const before = writer.flush();
    writer.update(rowsOf(before)[0], [1, 'b', null]);
    const after = writer.flush();
    const stale = [expect.stringMatching(/t1.*index by_word does not match/)];
    expect(problemsOf(before, after)).toEqual([]);
    expect(problemsOf(before, before.with({ rows: after.rows }))).toEqual(stale);
    expect(problemsOf(after, before.with({ rows: after.rows }))).toEqual(stale);
  });
});
