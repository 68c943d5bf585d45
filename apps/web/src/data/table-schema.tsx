import { KeyRound } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Column, Table } from '@/api/generated/schema';
import { useDatabase, usePageRef } from '@/database/database-context';
import { Badge } from '@/ui/badge';
import { Snippet } from '@/ui/copy';
import { Link } from '@/ui/link';
import { tablePath } from './data-paths';

function filledBy(column: Column): string | null {
  if (column.auto_increment) return 'AUTO_INCREMENT';
  return column.generated ? `AS ${column.generated}` : column.default;
}

export function TableSchema({ table }: { readonly table: Table }): ReactNode {
  const database = useDatabase();
  const ref = usePageRef();
  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must be reachable by keyboard */}
      <section className="scroll-x section-title" aria-label="Columns" tabIndex={0}>
        <table className="table">
          <thead>
            <tr>
              {['Column', 'Type', 'Nullable', 'Default', 'Comment'].map((heading) => (
                <th key={heading} scope="col">
                  {heading}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {table.columns.map((column) => (
              <tr key={column.name}>
                <th scope="row">
                  <span className="row mono">
                    {column.name}
                    {column.is_primary_key && <Badge label="Key" icon={KeyRound} tone="warning" />}
                  </span>
                </th>
                <td className="mono">{column.type}</td>
                <td className="muted">{column.nullable ? 'Yes' : 'No'}</td>
                <td className="mono">{filledBy(column)}</td>
                <td className="muted">{column.comment}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </section>
      <div className="card-body stack">
        <Group title="Indexes">
          {table.indexes.map((index) => (
            <li key={index.name} className="row wrap mono">
              <strong>{index.name}</strong>({index.columns.join(', ')}){index.unique && <Badge label="Unique" />}
            </li>
          ))}
        </Group>
        <Group title="Foreign keys">
          {table.foreign_keys.map((key) => (
            <li key={key.name} className="row wrap mono">
              <strong>{key.name}</strong>({key.columns.join(', ')}) →
              <Link href={tablePath(database, ref, key.referenced_table)}>
                {key.referenced_table} ({key.referenced_columns.join(', ')})
              </Link>
            </li>
          ))}
        </Group>
        <h2 className="eyebrow">Definition</h2>
        <Snippet text={table.create_statement} label="Copy definition" />
      </div>
    </>
  );
}

function Group({ title, children }: { readonly title: string; readonly children: ReactNode[] }): ReactNode {
  return (
    children.length > 0 && (
      <section className="stack tight">
        <h2 className="eyebrow">{title}</h2>
        <ul className="stack tight">{children}</ul>
      </section>
    )
  );
}
