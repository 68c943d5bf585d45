import { type Column, jsonWriter, type RowWriter } from '@rowhouse/tabular';
import type { Row } from '@rowhouse/values';
import { paint } from '../terminal/output.ts';
import { cellsFormatter, TextTable } from '../terminal/text-table.ts';

/** One side of a row of `dolt_diff()`, which holds `to_*`, the commit and its date, the same for `from_*`, and a kind. */
interface Side {
  readonly columns: Column[];
  of(row: Row): Row;
}

function sidesOf(all: readonly Column[]): { from: Side; to: Side } {
  const middle = all.findLastIndex(({ name }) => name === 'to_commit_date') + 1;
  const side = (start: number, end: number): Side => ({
    columns: all.slice(start, end).map(({ name, type }) => ({ name: name.slice(name.indexOf('_') + 1), type })),
    of: (row) => row.slice(start, end),
  });
  return { to: side(0, middle - 2), from: side(middle, all.length - 3) };
}

/** `-` and `+` mark removed and added rows; `<` and `>` a row before and after its change. */
export function diffTableWriter(all: readonly Column[]): RowWriter {
  const { from, to } = sidesOf(all);
  const names = [...new Set([...from.columns, ...to.columns].map(({ name }) => name))];
  const [before, after] = [from, to].map((side) => {
    const format = cellsFormatter(side.columns, true);
    const positions = names.map((name) => side.columns.findIndex((column) => column.name === name));
    return (row: Row): string[] => {
      const cells = format(side.of(row));
      return positions.map((at) => cells[at] ?? 'NULL');
    };
  });
  const table = new TextTable(['', ...names]);
  const add = (mark: string, colour: 'red' | 'green', cells: string[], other?: string[]): string =>
    table.add([paint(colour, mark), ...cells.map((cell, at) => (cell === other?.[at] ? cell : paint(colour, cell)))]);
  const draw = (row: Row): string => {
    if (row.at(-1) === 'added') return add('+', 'green', after(row));
    if (row.at(-1) === 'removed') return add('-', 'red', before(row));
    const [old, now] = [before(row), after(row)];
    return add('<', 'red', old, now) + add('>', 'green', now, old);
  };
  return { start: '', rows: (batch) => batch.map(draw).join(''), end: () => table.end() };
}

/** The members of a `data_diff` array. */
export function diffJsonWriter(all: readonly Column[]): RowWriter {
  const { from, to } = sidesOf(all);
  const [before, after] = [from, to].map((side) => {
    const writer = jsonWriter(side.columns, { asLines: true, omitsNulls: true });
    return (row: Row): string => writer.rows([side.of(row)]).trimEnd();
  });
  let count = 0;
  const member = (row: Row): string => `${count++ === 0 ? '' : ','}{"from_row":${before(row)},"to_row":${after(row)}}`;
  return { start: '', rows: (batch) => batch.map(member).join(''), end: () => '' };
}
