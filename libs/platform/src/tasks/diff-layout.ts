import type { Address } from '@rowhouse/chunks';
import { type ColumnPair, diffRoots, type EntryDelta, RowDiff, type TableDelta } from '@rowhouse/history';
import { describeType } from '@rowhouse/values';
import { found } from '../errors.ts';
import type { HostedStore } from '../hosted/open-snapshot.ts';
import { type Cell, rowFormatter } from './cells.ts';
import { rootAt, type Stores } from './open.ts';
import { RekeyedDiff } from './rekeyed-diff.ts';

export interface Between extends Stores {
  readonly from: Address | null;
  readonly to: Address;
}

export type ChangeKind = 'added' | 'deleted' | 'modified';

export interface DiffColumn {
  readonly name: string;
  readonly oldName: string | null;
  readonly type: string;
  readonly oldType: string | null;
  readonly isPrimaryKey: boolean;
  readonly status: 'unchanged' | 'added' | 'dropped' | 'altered';
}

/** Matching reads both versions whole, and must end within a read's deadline. */
const MOST_MATCHED_ROWS = 2_000_000;

export const kindOf = ({ kind }: EntryDelta): ChangeKind => (kind === 'removed' ? 'deleted' : kind);

/** One table's diff as users see it: both sides in one list of columns, without those that store nothing. */
export class DiffLayout {
  readonly delta: TableDelta;
  readonly diff: RowDiff;
  readonly pairs: readonly ColumnPair[];
  /** For each of `diff.columns`, its position in `pairs`, or -1. */
  readonly #shownAt: readonly number[];
  readonly #formatBefore: ReturnType<typeof rowFormatter>;
  readonly #formatAfter: ReturnType<typeof rowFormatter>;

  static open(store: HostedStore, range: Between, table: string): DiffLayout {
    const deltas = diffRoots(rootAt(store, range.from), rootAt(store, range.to));
    const delta =
      deltas.find(({ name }) => name === table) ??
      deltas.find(({ name }) => name.toLowerCase() === table.toLowerCase());
    return new DiffLayout(
      found(delta, `This diff has no table ${table}. Its list of tables gives those that changed.`),
      range,
    );
  }

  constructor(delta: TableDelta, { snapshots }: Stores) {
    this.delta = delta;
    const byKey = new RowDiff(delta.from, delta.to);
    const { from, to } = delta;
    const rekeyed =
      byKey.primaryKeyChanged && from && to && Math.max(from.rows.count, to.rows.count) <= MOST_MATCHED_ROWS;
    this.diff = rekeyed ? new RekeyedDiff(from, to, snapshots[0].scratchFolder) : byKey;
    this.pairs = this.diff.columns.filter(({ from, to }) => [from, to].some((side) => side && !side.virtual));
    this.#shownAt = this.diff.columns.map((pair) => this.pairs.indexOf(pair));
    this.#formatBefore = rowFormatter(
      delta.from,
      this.pairs.map((pair) => pair.fromPosition),
    );
    this.#formatAfter = rowFormatter(
      delta.to,
      this.pairs.map((pair) => pair.toPosition),
    );
  }

  get columns(): DiffColumn[] {
    const { from: oldTable, to: newTable } = this.delta;
    return this.pairs.map(({ name, kind, from, to, fromPosition, toPosition }) => ({
      name,
      oldName: from?.name ?? null,
      type: describeType((to ?? (from as NonNullable<typeof from>)).type),
      oldType: from ? describeType(from.type) : null,
      isPrimaryKey: (newTable ?? oldTable)?.schema.primaryKey.includes(newTable ? toPosition : fromPosition) ?? false,
      status: kind === 'modified' ? 'altered' : kind,
    }));
  }

  /** How rows are matched, where not by the primary key. Saying that in full may take reading them. */
  note(mayReadRows: boolean): string | null {
    const { diff } = this;
    if (diff instanceof RekeyedDiff) return mayReadRows ? `${diff.keyChange} ${diff.howMatched}` : diff.keyChange;
    if (diff.primaryKeyChanged) {
      const limit = MOST_MATCHED_ROWS.toLocaleString('en');
      return `The primary key changed. Past ${limit} rows they are not matched: each old row is shown as deleted, and each new one as added.`;
    }
    const { from, to } = this.delta;
    if (!from || !to?.codec.keyless) return null;
    return 'This table has no primary key, so rows are matched by all their values: an edit is a deleted row and an added one.';
  }

  /** Positions in `columns`, for positions in `diff.columns`. */
  shown(positions: readonly number[]): number[] {
    return positions.map((at) => this.#shownAt[at]).filter((at) => at >= 0);
  }

  cells(entry: EntryDelta): { before: Cell[] | null; after: Cell[] | null } {
    const { before, after } = this.diff.decode(entry);
    return { before: before ? this.#formatBefore(before) : null, after: after ? this.#formatAfter(after) : null };
  }
}
