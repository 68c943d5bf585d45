import { Table2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { TableConflicts } from '@/api/generated/schema';

export function ConflictList({ conflicts }: { readonly conflicts: readonly TableConflicts[] }): ReactNode {
  return (
    conflicts.length > 0 && (
      <ul className="stack tight roomy" aria-label="Conflicts">
        {conflicts.map(({ table, kind, message }) => (
          <li key={`${kind} ${table} ${message}`} className="row">
            <Table2 className="muted" />
            {message}
          </li>
        ))}
      </ul>
    )
  );
}
