import { MessageSquare } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RowDiff, TableDiff } from '@/api/generated/schema';
import { useList } from '@/api/hooks';
import { Loaded, ShowMore } from '@/api/loaded';
import { Code } from '@/code/code';
import { DIALECT_LABELS, dialectNamed } from '@/code/dialects';
import { useDatabase } from '@/database/database-context';
import { formatCount } from '@/text/format';
import { Badge } from '@/ui/badge';
import { Button } from '@/ui/button';
import { Notice } from '@/ui/states';
import { useAddressQuery } from '@/ui/use-address-query';
import { definitionsIn } from './definition-tables';
import { KindSign } from './diff-counts';
import { type DiffNotes, type DiffSource, diffRoute } from './diff-source';
import { LONGEST_VALUE } from './row-change-drawer';
import '@/code/code.css';

interface DefinitionChangesProps {
  readonly source: DiffSource;
  readonly table: TableDiff;
  readonly notes?: DiffNotes;
}

/** Changed views, triggers and routines, each as a diff of its text. */
export function DefinitionChanges({ source, table, notes }: DefinitionChangesProps): ReactNode {
  const wanted = { ...useDatabase().at, ...source, table: table.table, limit: 20, max_cell_length: LONGEST_VALUE };
  const rows = useList(diffRoute(source, 'Rows'), wanted);
  return (
    <Loaded resource={rows}>
      {({ data }) => (
        <>
          {data.map((row) => (
            <DefinitionChange key={`${row.kind} ${row.key}`} {...{ table, row, notes }} />
          ))}
          <ShowMore resource={rows} />
        </>
      )}
    </Loaded>
  );
}

function DefinitionChange({
  table,
  row,
  notes,
}: Omit<DefinitionChangesProps, 'source'> & { readonly row: RowDiff }): ReactNode {
  const [, changeQuery] = useAddressQuery();
  const placeOf = (column: string | undefined): number => table.columns.findIndex(({ name }) => name === column);
  const fact = (column: string): string | undefined => (row.after ?? row.before)?.[placeOf(column)] ?? undefined;
  const place = placeOf(definitionsIn(table)?.column);
  const [before, after] = [row.before?.[place] ?? '', row.after?.[place] ?? ''];
  const dialect = dialectNamed(fact('dialect')) ?? 'mysql';
  const kind = fact('type') ?? fact('kind') ?? 'procedure';
  // Times change with every new definition, but a mode changes what the same text does.
  const mode = placeOf('sql_mode');
  const threads = notes?.columnsWithNotes(table.table, row.key).length;
  return (
    <section className="diff-section" aria-label={`${kind} ${fact('name')}`}>
      <div className="row wrap routine-title">
        <KindSign kind={row.kind} />
        <span className="muted small">{kind}</span>
        <h3 className="mono">{fact('name')}</h3>
        <span className="muted small mono">{fact('signature')}</span>
        {dialect !== 'mysql' && <Badge label={DIALECT_LABELS[dialect]} />}
        {notes && (
          <Button
            compact
            variant="quiet"
            className="push"
            icon={MessageSquare}
            onClick={() => changeQuery({ row: row.key })}
          >
            {threads ? 'Conversation' : 'Comment'}
          </Button>
        )}
      </div>
      {row.truncated.includes(place) && (
        <Notice tone="warning">
          Only the first {formatCount(LONGEST_VALUE)} characters are compared. Download the diff for the rest.
        </Notice>
      )}
      {row.changed.includes(mode) && (
        <p className="routine-title small prose">
          Its SQL mode changed from <code>{row.before?.[mode] || 'none'}</code> to{' '}
          <code>{row.after?.[mode] || 'none'}</code>.
        </p>
      )}
      {before === after ? (
        <p className="card-body muted">It was created again with the same text.</p>
      ) : (
        <Code dialect={dialect} before={before} text={after} />
      )}
    </section>
  );
}
