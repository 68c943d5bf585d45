export type TokenType =
  | 'word'
  | 'quotedName'
  | 'string'
  | 'integer'
  | 'decimal'
  | 'float'
  | 'hex'
  | 'bit'
  | 'userVariable'
  | 'symbol'
  | 'invalid'
  | 'end';

export interface Token {
  readonly type: TokenType;
  /** Without quotes or escapes. An invalid token holds what is wrong with it. */
  readonly value: string;
  /** What the grammar matches on: a bare word in lower case, or a symbol. Empty for all else. */
  readonly key: string;
  readonly start: number;
  readonly end: number;
}

export interface LexerMode {
  readonly ansiQuotes: boolean;
  readonly backslashEscapes: boolean;
}

/** Versioned comments that ask for a later MySQL than this are skipped. */
const MYSQL_VERSION = 80036;

const LONG_SYMBOLS = /<=>|->>|<<|>>|<=|>=|<>|!=|:=|\|\||&&|->|@@/y;
const NUMBER_TAIL = /(\.\d*)?([eE][-+]?\d+)?/y;
const VERSION = /\d{5,6}/y;
const ESCAPES: Readonly<Record<string, string>> = {
  '0': '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

const isDigit = (code: number): boolean => code >= 48 && code <= 57;

function isWordPart(code: number): boolean {
  return (
    (code >= 97 && code <= 122) ||
    (code >= 65 && code <= 90) ||
    isDigit(code) ||
    code === 95 ||
    code === 36 ||
    code >= 128
  );
}

function matchAt(pattern: RegExp, source: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(source);
}

/** Reads one token at a time and never throws, so a fault in a later statement does not stop an earlier one. */
export class Lexer {
  readonly source: string;
  readonly #mode: LexerMode;
  #at: number;
  #inVersionedComment = false;
  /** Where the last name ended, and the last dot after one: `t.1st` and `t.select` are qualified names. */
  #nameEnd = -1;
  #dotEnd = -1;
  /** The spans that open and close versioned comments. */
  readonly #markers: [start: number, end: number][] = [];

  constructor(source: string, offset: number, mode: LexerMode) {
    this.source = source;
    this.#at = offset;
    this.#mode = mode;
  }

  /** A span of the source that parses by itself, even if it begins or ends inside a versioned comment. */
  text(start: number, end: number): string {
    let text = '';
    let at = start;
    for (const [from, to] of this.#markers) {
      if (from < at || to > end) continue;
      text += this.source.slice(at, from);
      at = to;
      if (!text.endsWith(' ')) text += ' ';
      while (this.source[at] === ' ') at++;
    }
    return text + this.source.slice(at, end);
  }

  next(): Token {
    const { source } = this;
    if (!this.#skipSpace()) return this.#token('invalid', 'this comment is never closed', source.length);
    const start = this.#at;
    if (start >= source.length) {
      return this.#inVersionedComment
        ? this.#token('invalid', 'a versioned comment is never closed', start)
        : this.#token('end', '', start);
    }
    const code = source.charCodeAt(start);
    if (isDigit(code) && start !== this.#dotEnd) return this.#number();
    if (isWordPart(code)) return this.#word();
    switch (code) {
      case 40:
      case 41:
      case 44:
        return this.#symbol(source[start]);
      case 39:
        return this.#quoted('string', start);
      case 34:
        return this.#quoted(this.#mode.ansiQuotes ? 'quotedName' : 'string', start);
      case 96:
        return this.#quoted('quotedName', start);
      case 46:
        if (start === this.#nameEnd) this.#dotEnd = start + 1;
        else if (isDigit(source.charCodeAt(start + 1))) return this.#number();
        return this.#symbol('.');
      case 64:
        if (source[start + 1] !== '@') return this.#userVariable();
    }
    return this.#symbol(matchAt(LONG_SYMBOLS, source, start)?.[0] ?? source[start]);
  }

  #token(type: TokenType, value: string, end: number, key = ''): Token {
    const start = this.#at;
    this.#at = end;
    if (type === 'word' || type === 'quotedName') this.#nameEnd = end;
    return { type, value, key, start, end };
  }

  #symbol(text: string): Token {
    return this.#token('symbol', text, this.#at + text.length, text);
  }

  /** False at a comment that never ends. */
  #skipSpace(): boolean {
    const { source } = this;
    while (this.#at < source.length) {
      const at = this.#at;
      const code = source.charCodeAt(at);
      if (code === 32 || (code >= 9 && code <= 13) || code === 0xfeff) this.#at++;
      else if (code === 35 || (code === 45 && source[at + 1] === '-' && !(source.charCodeAt(at + 2) > 32))) {
        const end = source.indexOf('\n', at);
        this.#at = end < 0 ? source.length : end;
      } else if (code === 47 && source[at + 1] === '*') {
        if (!this.#comment()) return false;
      } else if (code === 42 && this.#inVersionedComment && source[at + 1] === '/') this.#marker(2, false);
      else break;
    }
    return true;
  }

  #comment(): boolean {
    if (this.source[this.#at + 2] === '!') {
      const version = matchAt(VERSION, this.source, this.#at + 3)?.[0] ?? '';
      if (Number(version) <= MYSQL_VERSION) {
        this.#marker(3 + version.length, true);
        return true;
      }
    }
    const end = this.source.indexOf('*/', this.#at + 2);
    if (end >= 0) this.#at = end + 2;
    return end >= 0;
  }

  #marker(length: number, opens: boolean): void {
    this.#markers.push([this.#at, this.#at + length]);
    this.#at += length;
    this.#inVersionedComment = opens;
  }

  #wordEnd(from: number): number {
    let end = from;
    while (isWordPart(this.source.charCodeAt(end))) end++;
    return end;
  }

  #word(): Token {
    const start = this.#at;
    const end = this.#wordEnd(start);
    const text = this.source.slice(start, end);
    if (start === this.#dotEnd) return this.#token('quotedName', text, end);
    const key = text.toLowerCase();
    if (this.source[end] === "'" && (key === 'x' || key === 'b')) {
      const digits = matchAt(key === 'x' ? /'((?:[\da-f]{2})*)'/iy : /'([01]*)'/y, this.source, end);
      if (digits) return this.#token(key === 'x' ? 'hex' : 'bit', digits[1], end + digits[0].length);
      return this.#token(
        'invalid',
        key === 'x' ? 'expected pairs of hexadecimal digits' : 'expected binary digits',
        end,
      );
    }
    return this.#token('word', text, end, key);
  }

  #number(): Token {
    const { source } = this;
    const start = this.#at;
    let end = start;
    while (isDigit(source.charCodeAt(end))) end++;
    const following = source.charCodeAt(end);
    if (following !== 46 && !isWordPart(following)) return this.#token('integer', source.slice(start, end), end);
    const tail = matchAt(NUMBER_TAIL, source, end);
    if (tail?.[0]) {
      end += tail[0].length;
      return this.#token(tail[2] ? 'float' : 'decimal', source.slice(start, end), end);
    }
    end = this.#wordEnd(end);
    const text = source.slice(start, end);
    if (/^0x[\da-fA-F]+$/.test(text)) return this.#token('hex', text.slice(2), end);
    if (/^0b[01]+$/.test(text)) return this.#token('bit', text.slice(2), end);
    return this.#word();
  }

  #userVariable(): Token {
    const { source } = this;
    const from = this.#at + 1;
    if (from < source.length && `'"\``.includes(source[from])) return this.#quoted('userVariable', from);
    let end = this.#wordEnd(from);
    while (source[end] === '.') end = this.#wordEnd(end + 1);
    return end === from ? this.#symbol('@') : this.#token('userVariable', source.slice(from, end), end);
  }

  #quoted(type: TokenType, open: number): Token {
    const { source } = this;
    const quote = source.charCodeAt(open);
    const escapes = this.#mode.backslashEscapes && type !== 'quotedName' && quote !== 96;
    let value = '';
    let from = open + 1;
    for (let at = from; at < source.length; at++) {
      const code = source.charCodeAt(at);
      if (code === quote) {
        value += source.slice(from, at);
        if (source.charCodeAt(at + 1) !== quote) return this.#token(type, value, at + 1);
        from = ++at;
      } else if (code === 92 && escapes) {
        value += source.slice(from, at++);
        value += ESCAPES[source[at]] ?? source[at];
        from = at + 1;
      }
    }
    return this.#token('invalid', 'this quote is never closed', source.length);
  }
}
