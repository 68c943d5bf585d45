import { ListFilter, SquareTerminal, X } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import type { Column } from '@/api/generated/schema';
import { useDatabase, usePageRef } from '@/database/database-context';
import { formatCount, plural } from '@/text/format';
import { sqlName } from '@/text/quoting';
import { Button, LinkButton } from '@/ui/button';
import { DialogButton } from '@/ui/dialog';
import { SearchBox, SelectField, TextField } from '@/ui/fields';
import { useAddressQuery } from '@/ui/use-address-query';
import { useDebounced } from '@/ui/use-debounced';
import { queryPath } from './data-paths';
import { OPERATORS, type RowFilter, takesValue } from './row-filters';
import type { TableGrid } from './use-table-grid';

const describe = ([column, operator, value]: RowFilter): string => `${column} ${operator} ${value}`.trim();

function selectionSql({ table, where, sorting: { column, direction } }: TableGrid): string {
  const order = column && `ORDER BY ${sqlName(column)}${direction === 'descending' ? ' DESC' : ''}`;
  return [`SELECT * FROM ${sqlName(table.name)}`, where && `WHERE ${where}`, order, 'LIMIT 200']
    .filter(Boolean)
    .join(' ');
}

/** The search and the filters over a table's rows. Both live in the address, so a link shows the same rows. */
export function RowToolbar({ grid }: { readonly grid: TableGrid }): ReactNode {
  const { table, filters, where, total, isCurrent } = grid;
  const [database, ref] = [useDatabase(), usePageRef()];
  const [query, changeQuery] = useAddressQuery();
  const addressed = query.get('search') ?? '';
  const [search, setSearch] = useState(addressed);
  const settled = useDebounced(search);
  useEffect(() => changeQuery({ search: settled }, 'replace'), [settled, changeQuery]);
  const follow = useEffectEvent((text: string) => text !== settled && setSearch(text));
  useEffect(() => void follow(addressed), [addressed]);
  const setFilters = (next: readonly RowFilter[]): void =>
    changeQuery({ filters: next.length ? JSON.stringify(next) : null });
  return (
    <div className="row wrap diff-toolbar">
      <SearchBox
        className="row-search"
        label="Search rows"
        maxLength={200}
        value={search}
        onChange={(event) => setSearch(event.target.value)}
      />
      <DialogButton
        compact
        icon={ListFilter}
        label="Filter"
        title="Show only some rows"
        submit="Add filter"
        onSubmit={({ text }) => {
          const filter = [text('column'), text('operator'), text('value')] as RowFilter;
          setFilters([...filters.filter((other) => describe(other) !== describe(filter)), filter]);
        }}
      >
        <FilterFields columns={table.columns} />
      </DialogButton>
      {filters.map((filter) => (
        <Button
          key={describe(filter)}
          compact
          className="filter-chip"
          aria-label={`Remove the filter ${describe(filter)}`}
          onClick={() => setFilters(filters.filter((other) => other !== filter))}
        >
          <span className="mono truncate">{describe(filter)}</span>
          <X />
        </Button>
      ))}
      <span className="muted small grow" role="status">
        {where && isCurrent && `${formatCount(total)} of ${plural(table.row_count, 'row')}`}
      </span>
      <LinkButton
        compact
        className="wide-only"
        icon={SquareTerminal}
        href={queryPath(database, ref, selectionSql(grid))}
      >
        Query
      </LinkButton>
    </div>
  );
}

function FilterFields({ columns }: { readonly columns: readonly Column[] }): ReactNode {
  const [operator, setOperator] = useState<string>('=');
  return (
    <>
      <SelectField label="Column" name="column">
        {columns.map(({ name }) => (
          <option key={name} value={name}>
            {name}
          </option>
        ))}
      </SelectField>
      <SelectField
        label="Condition"
        name="operator"
        value={operator}
        onChange={(event) => setOperator(event.target.value)}
      >
        {OPERATORS.map((each) => (
          <option key={each}>{each}</option>
        ))}
      </SelectField>
      {takesValue(operator) && <TextField label="Value" name="value" maxLength={200} autoComplete="off" />}
    </>
  );
}
