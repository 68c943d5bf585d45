import { Bookmark, BookOpen, CalendarClock, Eye, SquareFunction, Table2, Zap } from 'lucide-react';
import { Fragment, type ReactNode, useState } from 'react';
import type { Contents } from '@/api/generated/schema';
import { DIALECT_LABELS, dialectNamed } from '@/code/dialects';
import { type OpenDatabase, useDatabase, usePageRef } from '@/database/database-context';
import { PageRefPicker } from '@/database/ref-picker';
import { SearchBox } from '@/ui/fields';
import { type Destination, NavItem } from '@/ui/navigation';
import { docPath, queryPath, routineId, routinePath, selectAll, tablePath } from './data-paths';

/** All that a ref holds, in groups, each thing with the page that shows it. */
export function groupContents(
  database: OpenDatabase,
  ref: string,
  contents: Contents,
): { title: string; items: (Destination & { note?: string })[] }[] {
  const storesRoutines = contents.routines.some(({ dialect }) => dialect !== 'mysql');
  const tables = contents.tables.filter(({ name }) => !(storesRoutines && name === 'rowhouse_routines'));
  const groups = [
    {
      title: 'Tables',
      items: tables.map(({ name, row_count }) => ({
        label: name,
        icon: Table2,
        count: row_count,
        href: tablePath(database, ref, name),
      })),
    },
    {
      title: 'Views',
      items: contents.views.map(({ name }) => ({
        label: name,
        icon: Eye,
        note: 'view',
        href: queryPath(database, ref, selectAll(name)),
      })),
    },
    {
      title: 'Routines',
      items: contents.routines.map((routine) => ({
        label: routine.name,
        icon: routine.kind === 'trigger' ? Zap : routine.kind === 'event' ? CalendarClock : SquareFunction,
        href: routinePath(database, ref, routineId(routine)),
        note: [
          routine.dialect !== 'mysql' && DIALECT_LABELS[dialectNamed(routine.dialect) ?? 'mysql'],
          routine.kind,
          routine.signature,
        ]
          .filter(Boolean)
          .join(' '),
      })),
    },
    {
      title: 'Saved queries',
      items: contents.saved_queries.map(({ name, query }) => ({
        label: name,
        icon: Bookmark,
        note: 'saved query',
        href: queryPath(database, ref, query),
      })),
    },
    {
      title: 'Docs',
      items: contents.docs.map((name) => ({ label: name, icon: BookOpen, href: docPath(database, ref, name) })),
    },
  ];
  return groups.filter(({ items }) => items.length > 0);
}

interface DataFrameProps {
  readonly contents: Contents;
  /** The address of the item on show. */
  readonly current?: string;
  /** The same page at another ref. */
  readonly pathTo: (ref: string) => string;
  /** Where a table's link leads, if not to its rows. */
  readonly tableHref?: (table: string) => string;
  readonly children: ReactNode;
}

/** A page with the ref picker and the ref's contents at its side. */
export function DataFrame({ contents, current, pathTo, tableHref, children }: DataFrameProps): ReactNode {
  const groups = groupContents(useDatabase(), usePageRef(), contents);
  const [filter, setFilter] = useState('');
  return (
    <div className="page wide with-sidebar">
      <div className="stack tight">
        <div>
          <PageRefPicker pathTo={pathTo} />
        </div>
        {contents.tables.length > 12 && (
          <SearchBox label="Find a table" onChange={(event) => setFilter(event.target.value.toLowerCase())} />
        )}
        <nav className="side-nav bounded" aria-label="Contents">
          {groups.map(({ title, items }) => (
            <Fragment key={title}>
              <div className="eyebrow">{title}</div>
              {items
                .filter(({ label }) => label.toLowerCase().includes(filter))
                .map((item) => (
                  <NavItem
                    key={`${item.label} ${item.href}`}
                    {...item}
                    href={(title === 'Tables' && tableHref?.(item.label)) || item.href}
                    current={item.href === current}
                  />
                ))}
            </Fragment>
          ))}
        </nav>
      </div>
      {children}
    </div>
  );
}
