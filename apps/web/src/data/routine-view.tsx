import { SquareFunction, SquareTerminal } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Routine } from '@/api/generated/schema';
import { Code } from '@/code/code';
import { DIALECT_LABELS, dialectNamed } from '@/code/dialects';
import { useDatabase, usePageRef } from '@/database/database-context';
import { withQuery } from '@/shell/paths';
import { Badge } from '@/ui/badge';
import { LinkButton } from '@/ui/button';
import { CopyButton } from '@/ui/copy';

/** A stored function, procedure, trigger or event. */
export function RoutineView({ routine }: { readonly routine: Routine }): ReactNode {
  const { kind, name, signature, definition } = routine;
  const dialect = dialectNamed(routine.dialect) ?? 'mysql';
  const consolePath = withQuery(useDatabase().path('query', usePageRef()), { dialect });
  return (
    <div className="card">
      <div className="card-header">
        <SquareFunction className="muted" />
        <h1>{name}</h1>
        <span className="muted small">
          {kind} <span className="mono">{signature}</span>
        </span>
        <Badge label={DIALECT_LABELS[dialect]} />
        <div className="row push">
          <CopyButton text={definition} label="Copy definition" />
          <LinkButton compact icon={SquareTerminal} href={consolePath}>
            Console
          </LinkButton>
        </div>
      </div>
      <Code dialect={dialect} text={definition} />
    </div>
  );
}
