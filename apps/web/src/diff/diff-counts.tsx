import type { ReactNode } from 'react';
import type { ChangeKind, TableDiff } from '@/api/generated/schema';
import { formatShortCount, plural } from '@/text/format';
import { changeKinds, KINDS } from './diff-source';
import './diff.css';

export type Counts = Readonly<Record<ChangeKind, number>>;

/** Undefined while the server is still counting. */
export function countRows(tables: readonly TableDiff[]): Counts | undefined {
  if (tables.some((table) => table.rows_added === null)) return undefined;
  const sum = (kind: ChangeKind): number => tables.reduce((total, table) => total + (table[`rows_${kind}`] ?? 0), 0);
  return { added: sum('added'), deleted: sum('deleted'), modified: sum('modified') };
}

export function KindSign({ kind }: { readonly kind: ChangeKind }): ReactNode {
  const { sign, label, tone } = changeKinds[kind];
  return (
    <span className="kind-sign" data-tone={tone} role="img" aria-label={label} title={label}>
      {sign}
    </span>
  );
}

/** `+3 −1 ±12` */
export function ShortCounts({ counts }: { readonly counts: Counts }): ReactNode {
  return (
    <span className="diff-counts">
      {KINDS.filter((kind) => counts[kind] > 0).map((kind) => (
        <span
          key={kind}
          className="toned"
          data-tone={changeKinds[kind].tone}
          role="img"
          aria-label={`${plural(counts[kind], 'row')} ${kind}`}
        >
          {changeKinds[kind].sign}
          {formatShortCount(counts[kind])}
        </span>
      ))}
    </span>
  );
}

export function CountsSentence({ counts }: { readonly counts: Counts }): ReactNode {
  const kinds = KINDS.filter((kind) => counts[kind] > 0);
  return (
    kinds.length > 0 && (
      <>
        <span className="muted">{kinds.map((kind) => `${plural(counts[kind], 'row')} ${kind}`).join(', ')}</span>
        <span className="diff-bar" aria-hidden>
          {kinds.map((kind) => (
            <span key={kind} data-tone={changeKinds[kind].tone} style={{ flexGrow: counts[kind] }} />
          ))}
        </span>
      </>
    )
  );
}
