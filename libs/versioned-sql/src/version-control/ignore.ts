import type { RootValue } from '@rowhouse/history';
import { refusal } from '../errors.ts';
import { recordsOf } from '../tables/records.ts';

const isWildcard = (character: string): boolean => character === '*' || character === '%';

/** `*` and `%` stand for any text, and `?` for one character. Not a regular expression, which a pattern could stall. */
function matches(pattern: string, text: string, isOneCharacter = (_: string) => true): boolean {
  const characters = [...text];
  // For each length, whether the pattern so far matches that much of the text.
  let reached = [true, ...characters.map(() => false)];
  for (const mark of pattern) {
    const first = reached.indexOf(true);
    if (first < 0) return false;
    const fits = (character: string) => (mark === '?' ? isOneCharacter(character) : mark === character);
    reached = reached.map((_, at, before) =>
      isWildcard(mark) ? at >= first : at > 0 && before[at - 1] && fits(characters[at - 1]),
    );
  }
  return reached[characters.length];
}

/** Whether all that `narrow` matches is matched by `wide` too. */
const isWithin = (narrow: string, wide: string): boolean =>
  matches(wide, narrow, (character) => !isWildcard(character));

/** Whether `dolt_ignore` keeps a new table of this name out of commits. The most specific pattern decides. */
export function ignoreTest(working: RootValue): (table: string) => boolean {
  const rules = recordsOf(working.table('dolt_ignore')).map(({ pattern, ignored }) => ({
    pattern: pattern as string,
    ignored: Boolean(ignored),
  }));
  return (table) => {
    // A rebase keeps its plan there, which is nobody's data.
    if (table === 'dolt_rebase') return true;
    const matching = rules.filter(({ pattern }) => matches(pattern, table));
    const deciding = matching.filter(
      (rule) =>
        !matching.some(
          (other) =>
            other.ignored !== rule.ignored &&
            isWithin(other.pattern, rule.pattern) &&
            !isWithin(rule.pattern, other.pattern),
        ),
    );
    if (deciding.every(({ ignored }) => ignored === deciding[0].ignored)) return deciding[0]?.ignored ?? false;
    const list = deciding
      .map(({ pattern, ignored }) => `${ignored ? 'ignored' : 'not ignored'}: ${pattern}`)
      .join('; ');
    throw refusal(
      `the table ${table} matches conflicting patterns in dolt_ignore (${list}). Add a more specific pattern.`,
    );
  };
}
