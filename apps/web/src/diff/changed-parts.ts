import { diffArrays } from 'diff';

export interface Part {
  readonly text: string;
  readonly changed: boolean;
}

export interface MarkedPair {
  readonly before: readonly Part[];
  readonly after: readonly Part[];
}

// Words, numbers, and every other character alone with its accents, so that a mark never splits what reads as one sign.
const TOKEN = /[\p{L}\p{M}]+|\p{N}+|[\s\S][\p{M}\p{Emoji_Modifier}]*/gu;
const MOST_EDITS = 60;

function sharedEnds(before: readonly string[], after: readonly string[]): [number, number] {
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return [head, tail];
}

function joined(parts: readonly Part[]): Part[] {
  const result: Part[] = [];
  for (const [place, part] of parts.entries()) {
    if (!part.text) continue;
    // One mark over a changed phrase reads better than a mark on each of its words.
    const changed = part.changed || (part.text === ' ' && !!parts[place - 1]?.changed && !!parts[place + 1]?.changed);
    const previous = result.at(-1);
    if (previous?.changed === changed) result[result.length - 1] = { text: previous.text + part.text, changed };
    else result.push({ text: part.text, changed });
  }
  return result;
}

/** A value that is one long token, such as an identifier or a hash, is compared by character. */
function tokensOf(before: string, after: string): [string[], string[], boolean] {
  const [oldTokens, newTokens] = [before.match(TOKEN) ?? [], after.match(TOKEN) ?? []];
  const byCharacter = [oldTokens, newTokens].some((tokens) => tokens.some((token) => token.length > 24));
  return byCharacter ? [[...before], [...after], true] : [oldTokens, newTokens, false];
}

/** Splits two values into what they share and what differs. */
export function changedParts(before: string, after: string): MarkedPair {
  const [oldTokens, newTokens, byCharacter] = tokensOf(before, after);
  const [head, tail] = sharedEnds(oldTokens, newTokens);
  const middleOf = (tokens: string[]): string[] => tokens.slice(head, tokens.length - tail);
  const [oldMiddle, newMiddle] = [middleOf(oldTokens), middleOf(newTokens)];
  // Past the limit the two have little in common, and finding it would stall the page.
  const edits = (!byCharacter && diffArrays(oldMiddle, newMiddle, { maxEditLength: MOST_EDITS })) || [
    { value: oldMiddle, removed: true, added: false },
    { value: newMiddle, removed: false, added: true },
  ];
  const side = (own: 'added' | 'removed', other: 'added' | 'removed'): Part[] =>
    joined([
      { text: oldTokens.slice(0, head).join(''), changed: false },
      ...edits.filter((edit) => !edit[other]).map((edit) => ({ text: edit.value.join(''), changed: edit[own] })),
      { text: oldTokens.slice(oldTokens.length - tail).join(''), changed: false },
    ]);
  return { before: side('removed', 'added'), after: side('added', 'removed') };
}

/** Cuts both values to a window of about `room` characters in which their first difference shows. */
export function aroundFirstDifference(before: string, after: string, room: number, limit: number): [string, string] {
  let same = 0;
  while (same < before.length && before[same] === after[same]) same++;
  const fits = Math.max(before.length, after.length) <= room || same < room * 0.6;
  const start = fits ? 0 : same - Math.floor(room / 3);
  const cut = (text: string): string => {
    const piece = text.slice(start, start + limit).replace(/^[\udc00-\udfff]/, '');
    return start > 0 ? `…${piece}` : piece;
  };
  return [cut(before), cut(after)];
}
