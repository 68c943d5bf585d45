import type { RootValue } from '@rowhouse/history';
import { ROUTINES_TABLE } from '@rowhouse/sql';
import { recordsOf, storedObjects } from '@rowhouse/versioned-sql';

/** A stored function, procedure, trigger or event, in any dialect. */
export interface Program {
  readonly dialect: string;
  readonly kind: string;
  readonly name: string;
  /** An overload's argument types, or a trigger's table, in the dialects that need it to tell two apart. */
  readonly signature: string;
  readonly definition: string;
}

export function programsIn(root: RootValue): Program[] {
  const mysql = (['function', 'procedure', 'trigger', 'event'] as const)
    .flatMap((kind) => storedObjects(root, kind))
    .map(({ kind, name, definition }) => ({ dialect: 'mysql', kind, name, signature: '', definition }));
  // Users may have a table of this name for another purpose.
  const others = recordsOf(root.table(ROUTINES_TABLE)).flatMap(({ dialect, kind, name, signature, definition }) => {
    const program = { dialect, kind, name, signature, definition };
    return Object.values(program).every((part) => typeof part === 'string') ? (program as Program) : [];
  });
  return [...mysql, ...others];
}
