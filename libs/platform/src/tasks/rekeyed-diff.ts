import { type ColumnPair, type EntryDelta, RowDiff, type RowDiffOptions, type Table } from '@rowhouse/history';
import { badPageToken } from '../store/page.ts';
import { entryAt, keyText } from './cells.ts';
import { comparableCells, type Matching, matchRows, type RowFate } from './match-rows.ts';

const namesOf = (pairs: readonly ColumnPair[]): string => pairs.map(({ name }) => name).join(', ');

function describeKey({ schema }: Table): string {
  return schema.primaryKey.length > 0
    ? `(${schema.primaryKey.map((at) => schema.columns[at].name).join(', ')})`
    : 'none';
}

/** The changed rows of a table whose primary key changed. Both versions are read whole, when rows are first asked for. */
export class RekeyedDiff extends RowDiff {
  readonly #from: Table;
  readonly #to: Table;
  readonly #scratchFolder: string;

  constructor(from: Table, to: Table, scratchFolder: string) {
    super(from, to);
    this.#from = from;
    this.#to = to;
    this.#scratchFolder = scratchFolder;
  }

  /** Known without reading a row. */
  get keyChange(): string {
    const [before, after] = [this.#from, this.#to].map(describeKey);
    return before === after
      ? `The primary key ${after} changed its type.`
      : `The primary key changed from ${before} to ${after}.`;
  }

  get howMatched(): string {
    const { by, columns } = this.#matching();
    if (by !== 'values') return `Rows are matched by ${namesOf(columns)}, the ${by}.`;
    if (columns.length === 0) return 'The two versions share no column, so each row is shown as deleted or added.';
    return `Neither key tells rows apart in both versions, so they are matched by all their shared values (${namesOf(columns)}): an edit is a deleted row and an added one.`;
  }

  override cursorAfter({ kind, key, beforeKey = key }: Pick<EntryDelta, 'kind' | 'key'> & Partial<EntryDelta>): string {
    const isOld = kind === 'removed' || (kind === 'modified' && this.#to.codec.keyless);
    return isOld ? `f${keyText(beforeKey)}` : `t${keyText(key)}`;
  }

  /** Deleted rows in the old key's order, then the rest in the new key's. */
  override *entries({ after, kinds }: RowDiffOptions = {}): Generator<EntryDelta, void, void> {
    const { oldRows, newRows } = this.#matching();
    const [side, text] = [after?.[0], after?.slice(1) ?? ''];
    const last = entryAt(side === 'f' ? this.#from : side === 't' ? this.#to : undefined, text)?.key;
    if (after !== undefined && !last) throw badPageToken();
    const changedCells = this.#cellComparer();
    for (const fates of side === 't' ? [newRows(last)] : [oldRows(last), newRows(undefined)]) {
      for (const fate of fates) {
        if (kinds && !kinds.includes(fate.kind)) continue;
        const before = fate.kind === 'added' ? undefined : this.#from.rows.get(fate.beforeKey);
        const now = fate.kind === 'removed' ? undefined : this.#to.rows.get(fate.key);
        const changed = before && now ? changedCells(fate, before, now) : [];
        yield { ...fate, before, after: now, changed };
      }
    }
  }

  #cellComparer(): (fate: RowFate, before: Uint8Array, after: Uint8Array) => number[] {
    const readOld = comparableCells(this.#from, this.columns, 'from');
    const readNew = comparableCells(this.#to, this.columns, 'to');
    return ({ key, beforeKey }, before, after) => {
      const old = readOld(beforeKey, before);
      return readNew(key, after).flatMap((cell, at) => (cell === old[at] ? [] : at));
    };
  }

  #matching(): Matching {
    return matchRows(this.#from, this.#to, this.columns, this.#scratchFolder);
  }
}
