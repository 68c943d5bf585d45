import { compilePattern, type Match, type Pattern } from '@rowhouse/sql/binding';
import { characterCount } from '@rowhouse/values';
import { LRUCache } from 'lru-cache';
import { fail } from '../errors.ts';
import { type Builtin, define, defineSet } from './define.ts';

const ALL = Number.POSITIVE_INFINITY;
const RESPELLED: Readonly<Record<string, string>> = {
  '\\m': '\\b',
  '\\M': '\\b',
  '\\y': '\\b',
  '\\Y': '\\B',
  '\\b': '\\x08',
  '\\Z': '\\z',
};
const recent = new LRUCache<string, Pattern>({ max: 64 });

function patternOf(source: string, flags = '', takesGlobal = false): Pattern {
  const stray = (takesGlobal ? /[^cgimns]/ : /[^cimns]/).exec(flags);
  if (stray) fail('22023', `invalid regular expression option: "${stray[0]}"`);
  const options = (/i[^c]*$/.test(flags) ? 'i' : '') + (/[mn]/.test(flags) ? 'm' : 's');
  const key = `${options}/${source}`;
  let pattern = recent.get(key);
  if (!pattern) {
    pattern = compilePattern(source.replace(/\\./gs, (escaped) => RESPELLED[escaped] ?? escaped) || '(?:)', options);
    recent.set(key, pattern);
  }
  return pattern;
}

function search(text: string, source: string, flags = '', takesGlobal = false): Match[] {
  return patternOf(source, flags, takesGlobal).matches(text, 0, flags.includes('g') ? ALL : 1, true);
}

/** The bracketed parts, or the whole match if the pattern has none. */
function captures({ groups = {} }: Match): (string | null)[] {
  const all = Object.entries(groups).flatMap(([key, text]) => (/^\d+$/.test(key) ? [text ?? null] : []));
  return all.length > 1 ? all.slice(1) : all;
}

function splitBy(text: string, source: string, flags: string | undefined): string[] {
  const parts: string[] = [];
  let from = 0;
  for (const { start, end } of patternOf(source, flags).matches(text, 0, ALL, false)) {
    if (start === end && (start === from || start === text.length)) continue;
    parts.push(text.slice(from, start));
    from = end;
  }
  return [...parts, text.slice(from)];
}

function replaceMatches(text: string, source: string, replacement: string, flags: string | undefined): string {
  let result = '';
  let from = 0;
  for (const { start, end, groups } of search(text, source, flags, true)) {
    result +=
      text.slice(from, start) +
      replacement.replace(/\\([\d&\\])/g, (_, name) =>
        name === '\\' ? name : (groups?.[name === '&' ? 0 : name] ?? ''),
      );
    from = end;
  }
  return result + text.slice(from);
}

function similarSource(pattern: string, escaper = '\\'): string {
  if (escaper.length > 1)
    fail('22025', 'invalid escape string', { hint: 'Escape string must be empty or one character.' });
  let source = '';
  let inClass = false;
  for (let at = 0; at < pattern.length; at++) {
    const character = pattern[at];
    if (character === escaper) source += `\\${pattern[++at] ?? '\\'}`;
    else if (inClass) source += character;
    else source += character === '%' ? '.*' : character === '_' ? '.' : character.replace(/[.^$\\]/, '\\$&');
    if (character === '[' || character === ']') inClass = character === '[';
  }
  return `^(?:${source})$`;
}

export const PATTERNS: readonly Builtin[] = [
  ...['~', '~*', '!~', '!~*'].map((name) =>
    define(
      name,
      ['text', 'text'],
      'bool',
      (text, source) => patternOf(source, name.endsWith('*') ? 'i' : '').test(text) !== name.startsWith('!'),
    ),
  ),
  define('similar_to_escape', ['text', 'text?'], 'text', (pattern, escaper) => similarSource(pattern, escaper)),
  define('regexp_like', ['text', 'text', 'text?'], 'bool', (text, source, flags) =>
    patternOf(source, flags).test(text),
  ),
  define(
    'regexp_match',
    ['text', 'text', 'text?'],
    'text[]',
    (text, source, flags) => search(text, source, flags).map(captures)[0],
  ),
  defineSet('regexp_matches', ['text', 'text', 'text?'], 'text[]', (text, source, flags) =>
    search(text, source, flags, true).map((match) => [captures(match)]),
  ),
  define('substring', ['text', 'text'], 'text', (text, source) => search(text, source).map(captures)[0]?.[0]),
  define('regexp_substr', ['text', 'text'], 'text', (text, source) => search(text, source)[0]?.groups?.[0]),
  define(
    'regexp_instr',
    ['text', 'text'],
    'int4',
    (text, source) => search(text, source).map(({ start }) => characterCount(text.slice(0, start)) + 1)[0] ?? 0,
  ),
  define(
    'regexp_count',
    ['text', 'text'],
    'int4',
    (text, source) => patternOf(source).matches(text, 0, ALL, false).length,
  ),
  define('regexp_replace', ['text', 'text', 'text', 'text?'], 'text', (text, source, replacement, flags) =>
    replaceMatches(text, source, replacement, flags),
  ),
  define('regexp_split_to_array', ['text', 'text', 'text?'], 'text[]', (text, source, flags) =>
    splitBy(text, source, flags),
  ),
  defineSet('regexp_split_to_table', ['text', 'text', 'text?'], 'text', (text, source, flags) =>
    splitBy(text, source, flags).map((part) => [part]),
  ),
];
