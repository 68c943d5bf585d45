import { SqlError, unsupported } from '../errors.ts';

/** A pattern in the syntax that RE2 and JavaScript share. */
export interface TranslatedPattern {
  readonly source: string;
  /** Whether it uses what RE2 lacks, such as a back-reference or a look-ahead. */
  readonly backtracks: boolean;
}

const WORD = String.raw`\p{L}\p{M}\p{Nd}_`;
const SPACE = String.raw`\t\n\x0b\f\r\p{Z}`;

/** What ICU's classes hold, written for the inside of brackets. */
const POSIX_CLASSES: Readonly<Record<string, string>> = {
  alpha: String.raw`\p{L}`,
  digit: String.raw`\p{Nd}`,
  alnum: String.raw`\p{L}\p{Nd}`,
  upper: String.raw`\p{Lu}`,
  lower: String.raw`\p{Ll}`,
  space: SPACE,
  blank: String.raw`\t\p{Zs}`,
  punct: String.raw`\p{P}`,
  cntrl: String.raw`\p{Cc}`,
  xdigit: '0-9A-Fa-f',
  graph: String.raw`\p{L}\p{M}\p{N}\p{P}\p{S}`,
  print: String.raw`\p{L}\p{M}\p{N}\p{P}\p{S}\p{Zs}`,
  word: WORD,
  ascii: String.raw`\x00-\x7f`,
};

const CLASS_ESCAPES: Readonly<Record<string, string>> = {
  d: POSIX_CLASSES.digit,
  w: WORD,
  s: SPACE,
  h: POSIX_CLASSES.blank,
};
const CONTROL_ESCAPES: Readonly<Record<string, string>> = { a: '\x07', e: '\x1b', f: '\f', n: '\n', r: '\r', t: '\t' };
/** RE2 repeats nothing more often than this. */
const MAX_LINEAR_REPEAT = 1000;

const ESCAPE = String.raw`\\(?:Q[^]*?(?:\\E|$)|[pPx]\{[^}]*\}|k<\w+>|u[\da-fA-F]{4}|U[\da-fA-F]{8}|x[\da-fA-F]{1,2}|0[0-7]{1,3}|[^])`;
const TOKEN = new RegExp(
  String.raw`${ESCAPE}|\[\^?\]?(?:\[:\w+:\]|\\[^]|[^\]\\])*\]|\{\d+(?:,\d*)?\}|\(\?(?:<?[=!]|#[^)]*\))|[^]`,
  'gu',
);
const CLASS_TOKEN = new RegExp(String.raw`${ESCAPE}|\[:\w+:\]|[^]`, 'gu');

export function illegalPattern(): SqlError {
  return new SqlError(3685, 'Illegal argument to a regular expression.');
}

function literal(text: string): string {
  return text.replace(/[^\w\P{ASCII}]/gu, (mark) => `\\x${mark.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

function characterOf(codePoint: number): string {
  if (!(codePoint <= 0x10ffff)) throw illegalPattern();
  return literal(String.fromCodePoint(codePoint));
}

/** The escapes that mean the same inside and outside brackets. */
function plainEscape(token: string): string {
  const body = token.slice(1);
  if (body.startsWith('Q')) return literal(body.slice(1).replace(/\\E$/, ''));
  if (/^[pP]\{/.test(body)) return token;
  if (/^[xuU]./.test(body)) return characterOf(Number.parseInt(body.slice(1).replace('{', ''), 16));
  if (/^0./.test(body)) return characterOf(Number.parseInt(body, 8));
  return literal(CONTROL_ESCAPES[body] ?? body);
}

function translateClass(token: string): string {
  const [, negation, body] = /^\[(\^?)(.*)\]$/su.exec(token) ?? [];
  if (/^\[:[<>]:/.test(body)) throw unsupported('[[:<:]] and [[:>:]] in a regular expression; write \\b');
  if (/&&|(?<!\\)\[[\w^]/.test(body)) throw unsupported('nested sets in a regular expression');
  const members = body.replace(CLASS_TOKEN, (member, offset: number) => {
    if (member === '-') return /(?:^|\\[dwsh]|:\])$/.test(body.slice(Math.max(0, offset - 2), offset)) ? '\\-' : member;
    if (member.startsWith('[:')) {
      const name = member.slice(2, -2);
      if (!Object.hasOwn(POSIX_CLASSES, name)) throw illegalPattern();
      return POSIX_CLASSES[name];
    }
    if (!member.startsWith('\\')) return literal(member);
    return CLASS_ESCAPES[member.slice(1)] ?? (/^\\[DWS]$/.test(member) ? member : plainEscape(member));
  });
  return `[${negation}${members}]`;
}

/** ICU reads `\A` and `\z` as RE2 does, but JavaScript needs a look-around for them. */
function translateEscape(token: string, backtracks: boolean): string {
  const letter = token.slice(1);
  const members = letter.length === 1 ? CLASS_ESCAPES[letter.toLowerCase()] : undefined;
  if (members) return `[${letter === letter.toLowerCase() ? '' : '^'}${members}]`;
  if (letter === 'A') return backtracks ? '(?<![^])' : token;
  if (letter === 'z' || letter === 'Z') return backtracks ? '(?![^])' : '\\z';
  if (letter === 'R') return String.raw`(?:\r\n|[\n-\r\x85])`;
  if (/^[GXN]$/.test(letter)) throw unsupported(`${token} in a regular expression`);
  return /^(?:[bB1-9]$|k<)/.test(letter) ? token : plainEscape(token);
}

function needsBacktracking(token: string): boolean {
  if (token.startsWith('{')) return (token.match(/\d+/g) ?? []).some((count) => Number(count) > MAX_LINEAR_REPEAT);
  return /^(?:\\[1-9]|\\k<|\(\?<?[=!])/.test(token);
}

/** Translates from the syntax of ICU, which MySQL 8 uses. */
export function translatePattern(pattern: string): TranslatedPattern {
  // Each unclosed bracket is sought to the pattern's end, so the first must stop the search.
  const tokens = Array.from(pattern.matchAll(TOKEN), ([token]) => {
    if (token === '[') throw new SqlError(3696, 'The regular expression contains an unclosed bracket expression.');
    return token;
  });
  const backtracks = tokens.some(needsBacktracking);
  const translated = tokens.map((token, index) => {
    if (token === '\\') throw new SqlError(3689, 'Unrecognized escape sequence in regular expression.');
    if (token === '+' && /^(?:[*+?]|\{.+)$/.test(tokens[index - 1] ?? '')) {
      throw unsupported('possessive quantifiers in a regular expression');
    }
    if (token === '(' && tokens[index + 1] === '?' && /^[>xw]$/.test(tokens[index + 2] ?? '')) {
      throw unsupported(`(?${tokens[index + 2]} in a regular expression`);
    }
    if (token.startsWith('[')) return translateClass(token);
    if (token.startsWith('\\')) return translateEscape(token, backtracks);
    if (token.startsWith('(?#')) return '';
    return token === ']' || token === '{' || token === '}' ? literal(token) : token;
  });
  const balance = tokens.filter((token) => token.startsWith('(') && !token.startsWith('(?#')).length;
  if (balance !== tokens.filter((token) => token === ')').length) {
    throw new SqlError(3691, 'Mismatched parenthesis in regular expression.');
  }
  return { source: translated.join(''), backtracks };
}
