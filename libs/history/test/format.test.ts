import { addressOf, MemoryStore, reachableChunks } from '@rowhouse/chunks';
import { MessageBuilder, messageId } from '@rowhouse/prolly';
import { Random } from '@rowhouse/test-support';
import { INT } from '@rowhouse/values';
import { describe, expect, it } from 'vitest';
import { decodeCommit, encodeCommit } from '../src/commits/commit.ts';
import {
  buildIndex,
  buildRows,
  chooseTag,
  createCommit,
  editObstacle,
  newColumn,
  newSchema,
  RefMap,
  RootValue,
  readCommit,
  readTag,
  readWorkingSet,
  runSteps,
  Table,
  TableWriter,
  walkReferences,
  writeTag,
  writeWorkingSet,
} from '../src/index.ts';
import { decodeForeignKeys, encodeForeignKeys } from '../src/schema/foreign-keys.ts';
import { decodeSchema, encodeSchema } from '../src/schema/schema-message.ts';
import { openLibrary, rowsOf } from './library.ts';

const { store, refs, root, commit } = openLibrary();

describe('hashes that dolt gives', () => {
  it('an empty database', () => {
    expect(RootValue.empty(new MemoryStore()).address).toBe('vt5n73lho7q40t91ucetlr9qv4eqhasl');
  });

  it('a table of one column', () => {
    const tag = chooseTag('t1', { name: 'pk', type: INT }, [], new Set());
    const table = Table.create(
      new MemoryStore(),
      newSchema({ columns: [newColumn({ name: 'pk', tag, type: INT })], primaryKey: [0] }),
    );
    const writer = new TableWriter('t1', table);
    writer.insert([1]);
    expect([tag, table.schemaAddress, table.address, writer.flush().address]).toEqual([
      174,
      'l3n78o8qhbm6f24bgnd52riuca57bu4f',
      '0lvgnnqah2lj1p6ilvfg0ssaec1v0jgk',
      'a2vkt9d1mtuhd90opbcseo5gqjae7tv6',
    ]);
  });

  it('the tags of columns of every kind', () => {
    const taken = new Set<number>();
    for (const name of ['branches', 'books', 'visits', 'loans']) {
      const { columns } = root('opening').table(name).schema;
      for (const [at, column] of columns.entries()) {
        expect(
          chooseTag(
            name,
            column,
            columns.slice(0, at).map(({ type }) => type),
            taken,
          ),
          column.name,
        ).toBe(column.tag);
        taken.add(column.tag);
      }
    }
  });
});

describe('what dolt wrote', () => {
  const rewriters = {
    DSCH: (chunk) => addressOf(encodeSchema(decodeSchema(chunk))),
    DFKC: (chunk) => addressOf(encodeForeignKeys(decodeForeignKeys(chunk))),
    DCMT: (chunk) => addressOf(encodeCommit(decodeCommit(chunk))),
    DTAG: (_, address) => writeTag(store, readTag(store, address)),
    WRST: (_, address) => writeWorkingSet(store, readWorkingSet(store, address)),
    DTBL: (_, address) => Table.load(store, address).with({}).address,
    STRT: (_, address) => RefMap.load(store, address).with([]).address,
    RTVL: (_, address) => {
      const stored = RootValue.load(store, address);
      return RootValue.empty(store).withTables(stored.tables()).withForeignKeys(stored.foreignKeys).address;
    },
  };
  const chunks = [...reachableChunks(store, [refs.address], walkReferences)];

  it.each(Object.keys(rewriters))('is written again byte for byte: %s', (id) => {
    const ofKind = chunks.filter(([, chunk]) => messageId(chunk) === id);
    expect(ofKind.length).toBeGreaterThan(0);
    for (const [address, chunk] of ofKind) expect(rewriters[id](chunk, address)).toBe(address);
  });

  it.each(['branches', 'books', 'visits', 'lendings', 'dolt_schemas'])('is rebuilt from its rows: %s', (name) => {
    const table = root('main').table(name);
    const { schema, autoIncrement } = table;
    const shuffled = new Random(1).shuffled(rowsOf(table));
    const empty = Table.create(store, schema, autoIncrement);

    const writer = new TableWriter(name, empty);
    for (const row of shuffled) writer.insert(row);
    expect(writer.flush().address).toBe(table.address);

    const rows = runSteps(buildRows(store, schema, shuffled));
    const indexes = schema.indexes.map((index) => [index.name, runSteps(buildIndex(schema, rows, index))] as const);
    expect(empty.with({ rows, indexes }).address).toBe(table.address);
  });

  it('has the merge commit that we would make', () => {
    const merge = commit('main');
    const parents = merge.parents.map((parent) => readCommit(store, parent));
    expect(createCommit(store, { ...merge, parents, time: merge.commitTime })).toEqual(merge);
  });

  it('keeps an open merge', () => {
    expect(refs.workingSet('dispute').merge).toMatchObject({
      kind: 'merge',
      from: commit('main').address,
      fromSpec: 'main',
    });
  });

  it('names what stops an edit', () => {
    const reviews = root('main').table('reviews');
    expect(editObstacle(root('main').table('books').schema)).toBeUndefined();
    expect(() => new TableWriter('reviews', reviews)).toThrow(
      /table reviews, because it has the fulltext index by_word/,
    );
  });
});

describe('the reference walk', () => {
  const message = (id: string, fill: (builder: MessageBuilder) => MessageBuilder) => {
    const builder = new MessageBuilder();
    return builder.finish(fill(builder.startTable()).endTable(), id);
  };

  it.each([
    ['an unknown kind', message('DGRV', (builder) => builder), /unknown kind "DGRV"/],
    ['an unknown field', message('DTAG', (builder) => builder.add64(6, 1)), /newer Dolt/],
    ['a newer feature version', message('RTVL', (builder) => builder.add64(0, 8)), /feature version 8/],
    ['a commit without a root', message('DCMT', (builder) => builder.add64(1, 1)), /no root value/],
    [
      'an unknown encoding',
      encodeSchema(
        newSchema({ columns: [newColumn({ name: 'a', tag: 1, type: INT, encoding: 134 })], primaryKey: [0] }),
      ),
      /encoding 134/,
    ],
  ])('refuses %s', (_, chunk, reason) => {
    expect(() => walkReferences(chunk, () => {})).toThrow(reason);
  });
});
