import { TsqlError } from '../errors.ts';

export interface Token {
  readonly kind:
    | 'word'
    | 'quoted'
    | 'variable'
    | 'string'
    | 'unicode'
    | 'number'
    | 'money'
    | 'bytes'
    | 'symbol'
    | 'end';
  /** Without its quotes. */
  readonly text: string;
  /** A word in lower case, or a symbol. Empty for all else, so that no string is taken for a keyword. */
  readonly key: string;
  readonly start: number;
  readonly line: number;
}

const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['bytes', /0x[\da-f]*/iy],
  ['number', /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/iy],
  ['money', /\p{Sc}(?:\d+\.?\d*|\.\d+)/uy],
  ['variable', /@[\p{L}\p{M}\d_@#$]+/uy],
  ['word', /[\p{L}_#$][\p{L}\p{M}\d_@#$]*/uy],
  ['symbol', /[-+*/%&|^<>!]=|<>|![<>]|::|./suy],
];
const CLOSERS: Readonly<Record<string, string>> = { "'": "'", '"': '"', '[': ']' };
const BLANKS = /\s+|--.*/y;
const LONGEST_NAME = 128;

function commentEnd(source: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(source); mark; mark = marks.exec(source)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  throw new TsqlError(113, "Missing end comment mark '*/'.");
}

function quoteEnd(source: string, start: number, closer: string): number {
  let end = source.indexOf(closer, start);
  while (end >= 0 && source[end + 1] === closer) end = source.indexOf(closer, end + 2);
  if (end >= 0) return end;
  throw new TsqlError(105, `Unclosed quotation mark after the character string '${source.slice(start, start + 80)}'.`);
}

/** Gives the token at `start`, if it is no blank or comment, and where it ends. */
function scan(source: string, start: number): [end: number, kind?: Token['kind'], text?: string] {
  BLANKS.lastIndex = start;
  if (BLANKS.test(source)) return [BLANKS.lastIndex];
  if (source.startsWith('/*', start)) return [commentEnd(source, start)];
  const opening = /^[nN]'/.test(source.slice(start, start + 2)) ? start + 1 : start;
  const closer = CLOSERS[source[opening]];
  if (closer) {
    const end = quoteEnd(source, opening + 1, closer);
    const text = source.slice(opening + 1, end).replaceAll(closer + closer, closer);
    return [end + 1, closer !== "'" ? 'quoted' : opening > start ? 'unicode' : 'string', text];
  }
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = start;
    if (pattern.test(source)) return [pattern.lastIndex, kind, source.slice(start, pattern.lastIndex)];
  }
  throw new Error('The last pattern matches any character');
}

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  try {
    for (let start = 0; start < source.length; ) {
      const [end, kind, text = ''] = scan(source, start);
      if ((kind === 'word' || kind === 'quoted' || kind === 'variable') && text.length > LONGEST_NAME)
        throw new TsqlError(
          103,
          `The identifier that starts with '${text.slice(0, 40)}' is too long. Maximum length is ${LONGEST_NAME}.`,
        );
      if (kind)
        tokens.push({ kind, text, key: kind === 'word' || kind === 'symbol' ? text.toLowerCase() : '', start, line });
      for (; start < end; start++) if (source.charCodeAt(start) === 10) line++;
    }
  } catch (error) {
    throw error instanceof TsqlError ? error.at(line) : error;
  }
  tokens.push({ kind: 'end', text: '', key: '', start: source.length, line });
  return tokens;
}
