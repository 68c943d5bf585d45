export interface Run {
  readonly text: string;
  /** Set when `text` is a sign that stands in for characters with no ink; says what they are. */
  readonly standsFor?: string;
}

// Controls, format characters (zero-width, direction overrides) and unusual spaces. A joiner inside an emoji is left
// alone. A plain space counts only where the eye cannot find it: at either end, or beside another.
const HIDDEN =
  /^ +| +$| {2,}|(?! |(?<=\p{Extended_Pictographic}|\p{Emoji_Modifier}|\ufe0f)\u200d)[\p{Cc}\p{Cf}\p{Z}]/gu;

const SIGNS: Readonly<Record<string, Run>> = {
  '\n': { text: '↵', standsFor: 'line feed' },
  '\r': { text: '\\r', standsFor: 'carriage return' },
  '\t': { text: '→', standsFor: 'tab' },
};

function signFor(hidden: string): Run {
  if (hidden[0] === ' ')
    return { text: '·'.repeat(hidden.length), standsFor: hidden.length === 1 ? 'space' : `${hidden.length} spaces` };
  const code = `U+${hidden.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
  return SIGNS[hidden] ?? { text: `‹${code}›`, standsFor: `invisible character ${code}` };
}

/**
 * Splits text so that everything in it can be seen. For a piece of a longer value, `opens` and `closes` say whether a
 * single space at that end would go unnoticed.
 */
export function revealInvisible(text: string, { opens = true, closes = true } = {}): Run[] {
  const runs: Run[] = [];
  let done = 0;
  for (const { 0: hidden, index } of text.matchAll(HIDDEN)) {
    if (hidden === ' ' && !(opens && index === 0) && !(closes && index === text.length - 1)) continue;
    if (index > done) runs.push({ text: text.slice(done, index) });
    runs.push(signFor(hidden));
    done = index + hidden.length;
  }
  if (done < text.length) runs.push({ text: text.slice(done) });
  return runs;
}
