import { diffArrays } from 'diff';
import { changedParts, type Part } from './changed-parts';

export type Line =
  | { readonly kind: 'same' | 'added' | 'deleted'; readonly parts: readonly Part[] }
  | { readonly kind: 'skipped'; readonly count: number };

const CONTEXT_LINES = 2;
const MOST_EDITS = 2000;

const whole =
  (kind: 'same' | 'added' | 'deleted') =>
  (text: string): Line => ({ kind, parts: [{ text, changed: false }] });

// Adding to a list puts a comma on the line before, which is not worth a reader's attention.
const withoutComma = (line: string): string => line.replace(/,$/, '');

function unchanged(lines: readonly string[], isFirst: boolean, isLast: boolean): Line[] {
  const [head, tail] = [isFirst ? 0 : CONTEXT_LINES, isLast ? 0 : CONTEXT_LINES];
  const count = lines.length - head - tail;
  if (count < 3) return lines.map(whole('same'));
  return [
    ...lines.slice(0, head).map(whole('same')),
    { kind: 'skipped', count },
    ...lines.slice(head + count).map(whole('same')),
  ];
}

/** Lines that open with the same word, such as a column's name or a JSON key, are taken to be one line edited. */
function replaced(deleted: readonly string[], added: readonly string[]): Line[] {
  const opening = (line: string): string => line.trim().split(' ', 1)[0];
  const oldLines = deleted.map(whole('deleted'));
  const newLines = added.map(whole('added'));
  const candidates = new Map(added.map((line, place) => [opening(line), place]));
  for (const [place, line] of deleted.entries()) {
    const partner = candidates.get(opening(line));
    if (partner === undefined) continue;
    candidates.delete(opening(line));
    const { before, after } = changedParts(line, added[partner]);
    oldLines[place] = { kind: 'deleted', parts: before };
    newLines[partner] = { kind: 'added', parts: after };
  }
  return [...oldLines, ...newLines];
}

/** With `exact`, a comma at a line's end counts. With `whole`, no unchanged line is skipped. */
export function compareLines(before: string, after: string, { exact = false, whole: all = false } = {}): Line[] {
  const [oldLines, newLines] = [before, after].map((text) => (text ? text.split('\n') : []));
  const edits = diffArrays(oldLines, newLines, {
    comparator: (left, right) => (exact ? left === right : withoutComma(left) === withoutComma(right)),
    maxEditLength: MOST_EDITS,
  });
  if (!edits) return [...oldLines.map(whole('deleted')), ...newLines.map(whole('added'))];
  return edits.flatMap((edit, place) => {
    const [previous, next] = [edits[place - 1], edits[place + 1]];
    if (edit.removed) return replaced(edit.value, next?.added ? next.value : []);
    if (edit.added) return previous?.removed ? [] : replaced([], edit.value);
    return all ? edit.value.map(whole('same')) : unchanged(edit.value, !previous, !next);
  });
}
