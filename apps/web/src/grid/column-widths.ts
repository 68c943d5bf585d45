/** Values are set in a 12px monospace face, so a column's width follows from its text without measuring. */
export const CHARACTER_WIDTH = 7.3;
export const CELL_PADDING = 22;

const NARROWEST_CAP = 150;
export const USUAL_CAP = 280;
const WIDEST_CAP = 1200;
const MOST_SPARE = 36;

const DOUBLE_WIDTH = /[\u1100-\u115f\u2e80-\ud7a3\uf900-\ufaff\uff00-\uff60]/g;
const SPELLED_OUT = /(?![ \n\t])[\p{Cc}\p{Cf}\p{Z}]/gu;

export function textWidth(value: string | null): number {
  // NULL and the empty string are drawn as small labels.
  if (!value) return 6.5 * CHARACTER_WIDTH;
  const shown = value.slice(0, WIDEST_CAP / CHARACTER_WIDTH);
  if (/^[ -~]*$/.test(shown)) return shown.length * CHARACTER_WIDTH;
  const count = (pattern: RegExp): number => shown.match(pattern)?.length ?? 0;
  return (shown.length + count(DOUBLE_WIDTH) + 7 * count(SPELLED_OUT)) * CHARACTER_WIDTH;
}

export const sumOf = (widths: readonly number[]): number => widths.reduce((sum, width) => sum + width, 0);

/** Trims the widest columns just enough for all to fit. If that would make them unreadable, the grid scrolls instead. */
export function fitWidths(natural: readonly number[], available: number): number[] {
  const cappedAt = (cap: number): number[] => natural.map((width) => Math.ceil(Math.min(width, cap)));
  for (let cap = WIDEST_CAP; cap >= NARROWEST_CAP; cap -= 10) {
    const widths = cappedAt(cap);
    const spare = Math.floor((available - sumOf(widths)) / widths.length);
    // Narrow columns are markers and row numbers, which gain nothing from more room.
    if (spare >= 0) return widths.map((width) => (width > 60 ? width + Math.min(spare, MOST_SPARE) : width));
  }
  return cappedAt(USUAL_CAP);
}
