import type { RootValue } from '@rowhouse/history';
import { refusal } from '../errors.ts';
import { recordsOf } from '../tables/records.ts';

/** `*` and `%` stand for any text, and `?` for one character. */
function matches(pattern: string, text: string, anyCharacter = '.'): boolean {
  const source = pattern.replace(/[*%]+|[?]|[^\w]/gu, (part) => {
    if (part === '?') return anyCharacter;
    return /^[*%]/.test(part) ? '.*' : `\\u{${part.codePointAt(0)?.toString(16)}}`;
  });
  return new RegExp(`^${source}$`, 'su').test(text);
}

/** Whether all that `narrow` matches is matched by `wide` too. */
const isWithin = (narrow: string, wide: string): boolean => matches(wide, narrow, '[^*%]');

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
