'use client';

import { KeyRound, Network } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Table } from '@/api/generated/schema';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase, usePageRef } from '@/database/database-context';
import { PageRefPicker } from '@/database/ref-picker';
import { shortType } from '@/grid/column-types';
import { plural } from '@/text/format';
import { Link } from '@/ui/link';
import { Empty } from '@/ui/states';
import { tablePath } from './data-paths';
import { BOX_WIDTH, layOutTables, linkPath } from './diagram-layout';
import './diagram.css';

export function DiagramPage(): ReactNode {
  const { at, path } = useDatabase();
  const schema = useApi('getSchema', { ...at, ref: usePageRef() });
  return (
    <div className="page wide stack">
      <div className="row">
        <h1 className="grow">Diagram</h1>
        <PageRefPicker pathTo={(ref) => path('diagram', ref)} />
      </div>
      <Loaded resource={schema}>
        {({ data }) => (data.length ? <Diagram tables={data} /> : <Empty icon={Network} title="No tables to draw" />)}
      </Loaded>
    </div>
  );
}

function Diagram({ tables }: { readonly tables: readonly Table[] }): ReactNode {
  const database = useDatabase();
  const ref = usePageRef();
  const boxes = layOutTables(tables);
  const links = boxes.flatMap((from) =>
    from.table.foreign_keys.flatMap((key) => {
      const to = boxes.find(({ table }) => table.name === key.referenced_table);
      return to
        ? [
            {
              name: `${from.table.name} refers to ${to.table.name} by ${key.name}`,
              path: linkPath(from, key.columns[0], to, key.referenced_columns[0]),
            },
          ]
        : [];
    }),
  );
  return (
    <div className="card diagram-frame">
      <div
        className="diagram"
        style={{
          width: Math.max(...boxes.map(({ x }) => x)) + BOX_WIDTH + 40,
          height: Math.max(...boxes.map(({ y, height }) => y + height)),
        }}
      >
        <svg role="img" aria-label={links.map(({ name }) => name).join('. ') || 'No foreign keys'}>
          <marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto">
            <path d="M1 0l7 4-7 4" />
          </marker>
          {links.map(({ name, path }) => (
            <path key={name} d={path} markerEnd="url(#arrow)" />
          ))}
        </svg>
        {boxes.map(({ table, columns, x, y, height }) => (
          <div key={table.name} className="card" style={{ left: x, top: y, width: BOX_WIDTH, height }}>
            <div className="card-header">
              <h2 className="truncate">
                <Link href={tablePath(database, ref, table.name)}>{table.name}</Link>
              </h2>
            </div>
            <ul>
              {columns.map((column) => (
                <li key={column.name} className="row small">
                  <span className="mono truncate">{column.name}</span>
                  {column.is_primary_key && (
                    <span className="meta">
                      <KeyRound role="img" aria-label="Primary key" />
                    </span>
                  )}
                  <span className="muted push">{shortType(column.type)}</span>
                </li>
              ))}
              {columns.length < table.columns.length && (
                <li className="muted small">and {plural(table.columns.length - columns.length, 'more column')}</li>
              )}
            </ul>
          </div>
        ))}
      </div>
    </div>
  );
}
