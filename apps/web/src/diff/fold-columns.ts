export interface Foldable {
  readonly width: number;
  /** A key, a column with a changed cell or definition, or one that the reader unfolded. */
  readonly needed: boolean;
}

/** A column that shows, or a run of neighbouring columns that is folded away. Numbers are places in the input. */
export type Slot = { readonly column: number } | { readonly folded: readonly number[] };

export const FOLD_WIDTH = 40;

function slotsFor(shown: readonly boolean[]): Slot[] {
  const slots: ({ column: number } | { folded: number[] })[] = [];
  for (const [place, isShown] of shown.entries()) {
    const previous = slots.at(-1);
    if (isShown) slots.push({ column: place });
    else if (previous && 'folded' in previous) previous.folded.push(place);
    else slots.push({ folded: [place] });
  }
  return slots;
}

/**
 * Folds unchanged columns until the changed ones fit in `room`. Up to `context` of the leftmost stay while there is
 * space, since they tend to say what a row is about. A table that fits is left whole.
 */
export function foldColumns(columns: readonly Foldable[], room: number, context: number): Slot[] {
  const fits = (slots: readonly Slot[]): boolean =>
    slots.reduce((sum, slot) => sum + ('column' in slot ? columns[slot.column].width : FOLD_WIDTH), 0) <= room;
  const whole = slotsFor(columns.map(() => true));
  if (fits(whole)) return whole;

  const shown = columns.map((column) => column.needed);
  for (let kept = 0; kept < context; kept++) {
    const next = shown.indexOf(false);
    if (next < 0 || !fits(slotsFor(shown.with(next, true)))) break;
    shown[next] = true;
  }
  return slotsFor(shown);
}
