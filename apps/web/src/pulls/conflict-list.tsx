import type { ReactNode } from 'react';
import type { TableConflicts } from '@/api/generated/schema';

export function ConflictList({ conflicts }: { readonly conflicts: readonly TableConflicts[] }): ReactNode {
  return (
    conflicts.length > 0 && (
      <ul className="stack tight roomy" aria-label="Conflicts">
        {conflicts.map(({ table, kind, message }) => (
          <li key={`${kind} ${table} ${message}`}>
            <strong className="mono">{table}</strong> <span className="muted">{message}</span>
          </li>
        ))}
      </ul>
    )
  );
}
