import { fail, refuse } from '../errors.ts';

export interface Token {
  readonly type: 'word' | 'quoted' | 'string' | 'number' | 'parameter' | 'operator' | 'mark' | 'end';
  /** A word is in lower case, and quotes and escapes are gone. */
  readonly value: string;
  /** The value of a word, an operator or a mark. Empty for the others, which are never keywords. */
  readonly key: string;
  readonly start: number;
  readonly end: number;
}

const LONGEST_NAME = 63;
const SPACE = /(?:\s|--.*)*/y;
const WORD = /[a-z_\u0080-\uffff][\w$\u0080-\uffff]*/iy;
// `1..3` is a range, so a point that another follows is not the number's.
const NUMBER = /(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:e[+-]?\d+)?/iy;
const DOLLAR = /\$(?:(\d+)|(?:[a-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$)/iy;
const MARK = /::|:=|\.\.|[(),;[\].:]/y;
const OPERATOR = /(?:(?!--|\/\*)[-+*/<>=~!@#%^&|`?])+/y;
const CONTINUED_STRING = /[ \t]*\r?\n\s*'/y;
const ESCAPE = /''|(?:\\(?:[0-7]{1,3}|x[\da-fA-F]{1,2}))+|\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{8})|(.))/gs;
const CONTROLS: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

function matchAt(pattern: RegExp, text: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position;
  return pattern.exec(text);
}

function unterminated(what: string, position: number): never {
  fail('42601', `unterminated ${what}`, { position: position + 1 });
}

function skipSpace(text: string, from: number): number {
  let position = from + (matchAt(SPACE, text, from) as RegExpExecArray)[0].length;
  while (text.startsWith('/*', position)) {
    const start = position;
    // Comments nest.
    for (let depth = 0; position === start || depth > 0; position += 2) {
      position = matchAt(/\/\*|\*\//g, text, position)?.index ?? unterminated('/* comment', start);
      depth += text[position] === '/' ? 1 : -1;
    }
    position += (matchAt(SPACE, text, position) as RegExpExecArray)[0].length;
  }
  return position;
}

function closingQuote(text: string, open: number, backslashes: boolean): number {
  const quote = text[open];
  for (let at = open + 1; at < text.length; at++) {
    if ((backslashes && text[at] === '\\') || (text[at] === quote && text[at + 1] === quote)) at++;
    else if (text[at] === quote) return at;
  }
  return unterminated(quote === '"' ? 'quoted identifier' : 'quoted string', open);
}

function unescaped(
  whole: string,
  short: string | undefined,
  long: string | undefined,
  other: string | undefined,
): string {
  if (whole === "''") return "'";
  if (other !== undefined) return CONTROLS[other] ?? other;
  const code = Number.parseInt(short ?? long ?? '', 16);
  if (code > 0x10ffff) fail('42601', 'invalid Unicode escape value');
  if (code >= 0) return String.fromCodePoint(code);
  const bytes = whole
    .split('\\')
    .slice(1)
    .map((digits) => (digits[0] === 'x' ? Number.parseInt(digits.slice(1), 16) : Number.parseInt(digits, 8)));
  return Buffer.from(bytes).toString();
}

function readString(text: string, first: number, escapes: boolean): { value: string; end: number } {
  let value = '';
  for (let open = first; ; ) {
    const close = closingQuote(text, open, escapes);
    const written = text.slice(open + 1, close);
    value += escapes ? written.replace(ESCAPE, unescaped) : written.replaceAll("''", "'");
    // Strings on adjacent lines are one.
    const gap = matchAt(CONTINUED_STRING, text, close + 1);
    if (!gap) return { value, end: close + 1 };
    open = close + gap[0].length;
  }
}

export function tokenAt(text: string, from: number): Token {
  const start = skipSpace(text, from);
  const token = (type: Token['type'], value: string, end: number): Token => {
    const isKey = type === 'word' || type === 'operator' || type === 'mark';
    return { type, value, key: isKey ? value : '', start, end };
  };
  if (start >= text.length) return token('end', '', start);
  const first = text[start].toLowerCase();
  const prefix = text[start + 1] === "'" && 'enbx'.includes(first) ? first : '';
  if (prefix === 'b' || prefix === 'x') refuse('bit strings');
  if (first === "'" || prefix) {
    const { value, end } = readString(text, start + prefix.length, prefix === 'e');
    return token('string', value, end);
  }
  if (first === '"') {
    const close = closingQuote(text, start, false);
    if (close === start + 1) fail('42601', 'zero-length delimited identifier', { position: start + 1 });
    return token(
      'quoted',
      text
        .slice(start + 1, close)
        .replaceAll('""', '"')
        .slice(0, LONGEST_NAME),
      close + 1,
    );
  }
  const word = matchAt(WORD, text, start)?.[0];
  if (word)
    return token(
      'word',
      word.replace(/[A-Z]+/g, (upper) => upper.toLowerCase()).slice(0, LONGEST_NAME),
      start + word.length,
    );
  const number = matchAt(NUMBER, text, start)?.[0];
  if (number) return token('number', number, start + number.length);
  const [dollar, index] = matchAt(DOLLAR, text, start) ?? [];
  if (dollar && index) return token('parameter', index, start + dollar.length);
  if (dollar) {
    const close = text.indexOf(dollar, start + dollar.length);
    if (close < 0) unterminated('dollar-quoted string', start);
    return token('string', text.slice(start + dollar.length, close), close + dollar.length);
  }
  const mark = matchAt(MARK, text, start)?.[0];
  if (mark) return token('mark', mark, start + mark.length);
  let operator =
    matchAt(OPERATOR, text, start)?.[0] ??
    fail('42601', `syntax error at or near "${text[start]}"`, { position: start + 1 });
  // So that `a<-1` compares with a negative number.
  if (!/[~!@#%^&|`?]/.test(operator)) operator = operator.replace(/(?<=.)[-+]+$/, '');
  return token('operator', operator === '!=' ? '<>' : operator, start + operator.length);
}
