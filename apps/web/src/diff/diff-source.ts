import type { ReactNode } from 'react';
import type { ChangeKind, RowDiff } from '@/api/generated/schema';
import type { Tone } from '@/ui/badge';

/** What is compared. With `number` it is a pull request, whose ends are known and whose head may be in a fork. */
export interface DiffSource {
  readonly number?: number;
  readonly from?: string;
  readonly to: string;
  readonly three_dot?: boolean;
  readonly head_database?: string;
}

/** The API has each diff route twice, for refs and for pull requests, with answers of one shape. */
export function diffRoute<Part extends '' | 'Rows' | 'Columns'>(source: DiffSource, part: Part): `getDiff${Part}` {
  return `${source.number === undefined ? 'getDiff' : 'getPullDiff'}${part}` as `getDiff${Part}`;
}

/** How a pull request shows its conversations in the diff. */
export interface DiffNotes {
  /** The columns of a row that have an open conversation. Null stands for the row itself. */
  readonly columnsWithNotes: (table: string, rowKey: string) => readonly (string | null)[];
  readonly forRow: (table: string, row: RowDiff, column: string | undefined) => ReactNode;
  readonly forTable: (table: string) => ReactNode;
}

export const changeKinds: Readonly<Record<ChangeKind, { sign: string; label: string; tone: Tone }>> = {
  added: { sign: '+', label: 'Added', tone: 'good' },
  deleted: { sign: '−', label: 'Deleted', tone: 'bad' },
  modified: { sign: '±', label: 'Modified', tone: 'warning' },
};

export const KINDS = ['added', 'deleted', 'modified'] as const;
