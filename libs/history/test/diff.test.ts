import { MemoryStore } from '@rowhouse/chunks';
import { Random } from '@rowhouse/test-support';
import { BIGINT, INT, LONGTEXT, varchar } from '@rowhouse/values';
import { describe, expect, it, vi } from 'vitest';
import {
  buildRows,
  diffRoots,
  diffSchemas,
  newColumn,
  newSchema,
  RowDiff,
  runSteps,
  Table,
  TableWriter,
} from '../src/index.ts';
import { openLibrary } from './library.ts';

const store = new MemoryStore();
const id = newColumn({ name: 'id', tag: 1, type: INT });
const a = newColumn({ name: 'a', tag: 2, type: INT });
const b = newColumn({ name: 'b', tag: 3, type: LONGTEXT });

function tableOf(columns, rows, primaryKey = [0]) {
  const schema = newSchema({ columns, primaryKey });
  return Table.create(store, schema).with({ rows: runSteps(buildRows(store, schema, rows)) });
}

function described(diff: RowDiff, options = {}) {
  return [...diff.rows(options)].map(({ kind, before, after, changed }) =>
    [kind, (after ?? before)[0], ...changed.map((at) => diff.columns[at].name)].join(' '),
  );
}

function paged(diff: RowDiff, size: number) {
  const all = [];
  for (let after: string | undefined; ; ) {
    const page = diff.rows({ after }).take(size).toArray();
    if (page.length === 0) return all;
    all.push(...page);
    after = diff.cursorAfter(page.at(-1));
  }
}

describe('a diff of what dolt wrote', () => {
  const { root } = openLibrary();
  const deltas = diffRoots(root('opening'), root('main'));

  it('lists tables, renames included', () => {
    expect(
      deltas.map((delta) => [delta.kind, delta.fromName, delta.name, delta.dataChanged, delta.schemaChanged]),
    ).toEqual([
      ['modified', 'books', 'books', true, false],
      ['renamed', 'loans', 'lendings', false, false],
      ['modified', 'visits', 'visits', true, false],
    ]);
  });

  it('names the changed cells, and counts the copies of keyless rows', () => {
    expect(described(new RowDiff(deltas[0].from, deltas[0].to))).toEqual([
      'removed 7',
      'modified 300 pages sheets touched',
    ]);
    expect(new RowDiff(deltas[2].from, deltas[2].to).count()).toMatchObject({ added: 1, removed: 0, modified: 0 });
    expect(new RowDiff(undefined, deltas[2].to).count().added).toBe(4);
  });

  it('sees a foreign key that was dropped from an otherwise equal table', () => {
    expect(diffRoots(root('main'), root('main').withForeignKeys([]))).toMatchObject([
      { name: 'books', schemaChanged: true, dataChanged: false, foreignKeys: [{ kind: 'dropped', name: 'kept_at' }] },
    ]);
  });
});

describe('rows', () => {
  it.each([1, 2, 3])('are diffed as two maps would be, page by page (seed %i)', (seed) => {
    const random = new Random(seed);
    const versions = [0, 1].map(() => new Map());
    for (let key = 0; key < 1500; key++) {
      for (const rows of versions) {
        const odd = () => random.chance(0.02);
        if (!odd()) rows.set(key, [key, odd() ? null : key, odd() ? '' : odd() ? 'x'.repeat(3000) : null]);
      }
    }
    const expected = Array.from({ length: 1500 }, (_, key) => {
      const [before, after] = versions.map((rows) => rows.get(key));
      if (!before || !after) return before ? `removed ${key}` : after ? `added ${key}` : [];
      const changed = ['a', 'b'].filter((_, at) => before[at + 1] !== after[at + 1]);
      return changed.length > 0 ? `modified ${key} ${changed.join(' ')}` : [];
    }).flat();
    const diff = new RowDiff(tableOf([id, a, b], versions[0].values()), tableOf([id, a, b], versions[1].values()));
    const count = (pattern: RegExp) => expected.filter((line) => pattern.test(line)).length;
    expect(described(diff)).toEqual(expected);
    expect(described(diff, { kinds: ['removed'] })).toEqual(expected.filter((line) => line.startsWith('removed')));
    expect(paged(diff, 7)).toEqual([...diff.rows()]);
    expect(diff.count()).toEqual({
      added: count(/^a/),
      removed: count(/^r/),
      modified: count(/^m/),
      modifiedCells: [0, count(/ a/), count(/ b/)],
    });
  });

  it('cost what changed', () => {
    const from = tableOf(
      [id, a],
      Array.from({ length: 50_000 }, (_, key) => [key, key]),
    );
    const writer = new TableWriter('t', from);
    writer.update([25_000, 25_000], [25_000, 0]);
    const diff = new RowDiff(Table.load(store, from.address), Table.load(store, writer.flush().address));
    const reads = vi.spyOn(store, 'get');
    expect(described(diff)).toEqual(['modified 25000 a']);
    expect(reads.mock.calls.length).toBeLessThan(8);
    reads.mockRestore();
  });

  it('are compared by meaning across a schema change', () => {
    const from = tableOf(
      [id, a, b],
      [
        [1, 10, 'x'],
        [2, 20, null],
      ],
    );
    const diffTo = (columns, rows) => described(new RowDiff(from, tableOf(columns, rows)));
    expect(
      diffTo(
        [id, b, { ...a, name: 'renamed' }],
        [
          [1, 'x', 10],
          [2, null, 21],
        ],
      ),
    ).toEqual(['modified 2 renamed']);
    expect(
      diffTo(
        [id, newColumn({ name: 'a', tag: 2, type: BIGINT }), b],
        [
          [1, 10, 'x'],
          [2, 20, ''],
        ],
      ),
    ).toEqual(['modified 2 b']);
    expect(
      diffTo(
        [id, a],
        [
          [1, 10],
          [2, 20],
        ],
      ),
    ).toEqual(['modified 1 b']);
    // The very same bytes, under another column.
    expect(
      diffTo(
        [id, { ...a, name: 'c', tag: 9 }, b],
        [
          [1, 10, 'x'],
          [2, 20, null],
        ],
      ),
    ).toEqual(['modified 1 a c', 'modified 2 a c']);
  });

  it('show a key that is only spelled otherwise', () => {
    const word = newColumn({ name: 'word', tag: 1, type: varchar(9, 'utf8mb4_0900_ai_ci') });
    expect(described(new RowDiff(tableOf([word], [['a']]), tableOf([word], [['A']])))).toEqual(['modified A word']);
  });

  it('are all replaced when the key changes', () => {
    const rows = [
      [1, 9],
      [2, 8],
    ];
    const diff = new RowDiff(tableOf([id, a], rows), tableOf([id, a], rows, [1]));
    expect(diff.primaryKeyChanged).toBe(true);
    expect(described(diff)).toEqual(['removed 1', 'removed 2', 'added 2', 'added 1']);
    expect(paged(diff, 1)).toEqual([...diff.rows()]);
  });

  it.each(['', 'x', 't', 'tAAAA', 't____________'])('refuse the foreign cursor "%s"', (after) => {
    expect(() => described(new RowDiff(undefined, tableOf([id], [[1]])), { after })).toThrow(/page token/);
  });
});

it('pairs columns by tag and then by name, and keeps a dropped one in its place', () => {
  const from = newSchema({ columns: [id, a, b], primaryKey: [0] });
  const to = newSchema({
    columns: [
      { ...id, name: 'key' },
      { ...b, tag: 7 },
      { ...a, name: 'c', tag: 8 },
    ],
    primaryKey: [0],
  });
  const { columns, primaryKeyChanged } = diffSchemas(from, to);
  expect(columns.map(({ kind, name }) => `${kind} ${name}`)).toEqual([
    'modified key',
    'dropped a',
    'unchanged b',
    'added c',
  ]);
  expect(primaryKeyChanged).toBe(false);
});
