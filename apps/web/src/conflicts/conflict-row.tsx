import { Check } from 'lucide-react';
import { type ReactNode, useId, useState } from 'react';
import type { ConflictRow, Side } from '@/api/generated/schema';
import { changedParts } from '@/diff/changed-parts';
import { MarkedText } from '@/diff/marked-text';
import type { ColumnInfo } from '@/grid/column-heading';
import { describeKey } from '@/grid/row-key';
import { Value } from '@/grid/value';
import { formatCount, plural } from '@/text/format';
import { Badge } from '@/ui/badge';
import { Button } from '@/ui/button';
import { classes } from '@/ui/classes';
import { Segmented } from '@/ui/segmented';
import { type CellChoice, impliedSide, isSettled, type RowChoice, withCell } from './choices';

export type SideNames = Readonly<Record<Side, string>>;

export const SIDES = ['ours', 'theirs'] as const;

interface ConflictRowViewProps {
  readonly conflict: ConflictRow;
  readonly columns: readonly ColumnInfo[];
  readonly names: SideNames;
  readonly choice: RowChoice | undefined;
  readonly tableSide: Side | undefined;
  /** Absent for someone who may only look. */
  readonly onChoose: ((choice: RowChoice) => void) | undefined;
}

export function ConflictRowView({
  conflict,
  columns,
  names,
  choice,
  tableSide,
  onChoose,
}: ConflictRowViewProps): ReactNode {
  const { key, base, ours, theirs, conflicting, violations, copies } = conflict;
  const keyless = !columns.some((column) => column.is_primary_key);
  const [showsAll, setShowsAll] = useState(false);
  const columnNames = columns.map(({ name }) => name);
  const label = describeKey(columns, ours ?? theirs ?? base ?? []) || 'A row without a key';
  // A table's side settles only the conflicting cells, where there are any.
  const rowSide = choice ? choice.take : conflicting.length ? undefined : tableSide;
  const combinable = !keyless && ours && theirs && conflicting.length === 0 && violations.length === 0;
  const deletedOn = base && SIDES.find((side) => !conflict[side]);

  const differs = (place: number): boolean => [ours, theirs].some((side) => side && side[place] !== base?.[place]);
  const values = [...columns.keys()].filter((place) => !columns[place].is_primary_key);
  const differing = values.filter((place) => differs(place) || conflicting.includes(place));
  const shown = showsAll || keyless ? values : differing;
  // An edit against a deletion is settled by keeping the row or not, so there are no cells to choose between.
  const byCell = onChoose && !keyless && !(deletedOn && violations.length === 0);

  const differingNames = differing.map((place) => columnNames[place]);
  const chooseCell = (cell: CellChoice): void => onChoose?.(withCell(choice ?? { key }, cell, differingNames));

  return (
    <section className="conflict" aria-label={label}>
      <div className="row wrap conflict-head">
        <h3 className="mono">{label}</h3>
        {deletedOn && <Badge tone="warning" label={`Deleted on ${names[deletedOn]}`} />}
        {isSettled(conflict, columnNames, choice, tableSide) && <Badge tone="good" icon={Check} label="Settled" />}
        {shown.length < values.length && (
          <Button compact variant="quiet" onClick={() => setShowsAll(true)}>
            Show all columns
          </Button>
        )}
        {onChoose && (
          <div className="push row">
            <Segmented
              label="Whole row"
              value={rowSide ?? (choice && !choice.cells?.length ? 'both' : undefined)}
              onChange={(take) => onChoose(take === 'both' ? { key } : { key, take })}
              options={[
                ...(combinable ? [{ value: 'both' as const, label: 'Both changes' }] : []),
                ...SIDES.map((value) => ({ value, label: `Row from ${names[value]}` })),
                { value: 'delete' as const, label: 'Delete row' },
              ]}
            />
          </div>
        )}
      </div>
      {keyless && (
        <p className="conflict-head small">
          There {copies.base === 1 ? 'was' : 'were'} {plural(copies.base, 'copy', 'copies')} of this row. {names.ours}{' '}
          now has {formatCount(copies.ours)}, and {names.theirs} has {formatCount(copies.theirs)}.
        </p>
      )}
      {violations.map((violation) => (
        <p key={violation} className="conflict-head small toned" data-tone="bad">
          {violation}
        </p>
      ))}
      <div className="conflict-cells headings eyebrow" aria-hidden>
        <span>Column</span>
        <span>Before either change</span>
        <span className="truncate">{names.ours}</span>
        <span className="truncate">{names.theirs}</span>
        {byCell && <span>Another value</span>}
      </div>
      {shown.map((place) => (
        <ConflictCell
          key={place}
          {...{ conflict, place, names }}
          column={columnNames[place]}
          choice={
            choice?.cells?.find(({ column }) => column === columnNames[place]) ?? {
              column: columnNames[place],
              take: impliedSide(conflict, place, choice, tableSide),
            }
          }
          onChoose={byCell ? chooseCell : undefined}
        />
      ))}
    </section>
  );
}

interface ConflictCellProps extends Pick<ConflictRowViewProps, 'conflict' | 'names'> {
  readonly column: string;
  readonly place: number;
  readonly choice: CellChoice | undefined;
  readonly onChoose: ((choice: CellChoice) => void) | undefined;
}

function ConflictCell({ conflict, column, place, names, choice, onChoose }: ConflictCellProps): ReactNode {
  const group = useId();
  const original = conflict.base?.[place];
  function shown(side: Side | 'base'): ReactNode {
    const value = conflict[side]?.[place];
    if (value === undefined) return <em className="muted">no row</em>;
    return value && original && side !== 'base' ? (
      <MarkedText parts={changedParts(original, value).after} multiline />
    ) : (
      <Value value={value} multiline />
    );
  }
  return (
    <fieldset className="conflict-cells" aria-label={column}>
      <div className="mono">
        <strong>{column}</strong>
        {conflict.conflicting.length > 0 && !conflict.conflicting.includes(place) && (
          <div className="column-note">no conflict</div>
        )}
      </div>
      <div className="conflict-option original">
        <span className="conflict-side">Before</span>
        <span className="prose grow">{shown('base')}</span>
      </div>
      {SIDES.map((side) => (
        <label key={side} className="conflict-option">
          <input
            type="radio"
            name={group}
            hidden={!onChoose}
            disabled={!onChoose || !conflict[side]}
            checked={choice?.take === side}
            onChange={() => onChoose?.({ column, take: side })}
          />
          <span className="conflict-side">{names[side]}</span>
          <span className="prose grow">{shown(side)}</span>
        </label>
      ))}
      {onChoose && (
        <div className="row">
          <input
            className={classes('input', typeof choice?.value === 'string' && 'chosen')}
            aria-label={`Another value for ${column}`}
            placeholder={choice?.value === '' ? 'Empty string' : 'Type a value'}
            value={choice?.value ?? ''}
            onChange={(event) => onChoose({ column, value: event.target.value })}
          />
          <Button compact aria-pressed={choice?.value === null} onClick={() => onChoose({ column, value: null })}>
            {choice?.value === null && <Check />}NULL
          </Button>
        </div>
      )}
    </fieldset>
  );
}
