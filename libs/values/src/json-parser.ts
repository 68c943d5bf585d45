import { Decimal } from './decimal.ts';
import { parseInteger } from './integer.ts';
import { JsonDouble, type JsonNode } from './json-node.ts';

export const MAX_JSON_DEPTH = 100;

/** `reason` is in MySQL's words. */
export class JsonSyntaxError extends Error {
  override readonly name = 'JsonSyntaxError';
  readonly reason: string;
  readonly position: number;

  constructor(reason: string, position: number) {
    super(`"${reason}" at position ${position}`);
    this.reason = reason;
    this.position = position;
  }
}

export const JSON_TOO_DEEP = 'The JSON document exceeds the maximum depth.';

const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
const WORDS = [
  ['null', null],
  ['true', true],
  ['false', false],
] as const;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

class JsonParser {
  private readonly text: string;
  private readonly maxDepth: number;
  private at = 0;

  constructor(text: string, maxDepth: number) {
    this.text = text;
    this.maxDepth = maxDepth;
  }

  document(): JsonNode {
    if (this.peek() === undefined) this.fail('The document is empty.');
    const node = this.value(1);
    if (this.peek() !== undefined) this.fail('The document root must not be followed by other values.');
    return node;
  }

  private value(depth: number): JsonNode {
    const first = this.peek();
    if (first === '"') return this.string();
    if (first === '{' || first === '[') {
      if (depth > this.maxDepth) this.fail(JSON_TOO_DEEP);
      this.at++;
      return first === '{' ? this.object(depth) : this.array(depth);
    }
    for (const [word, node] of WORDS) {
      if (first !== word[0] || !this.text.startsWith(word, this.at)) continue;
      this.at += word.length;
      return node;
    }
    return this.number();
  }

  private object(depth: number): JsonNode {
    const members = new Map<string, JsonNode>();
    if (this.take('}')) return members;
    do {
      if (this.peek() !== '"') this.fail('Missing a name for object member.');
      const key = this.string();
      if (!this.take(':')) this.fail('Missing a colon after a name of object member.');
      members.set(key, this.value(depth + 1));
    } while (this.take(','));
    if (!this.take('}')) this.fail("Missing a comma or '}' after an object member.");
    return members;
  }

  private array(depth: number): JsonNode {
    const elements: JsonNode[] = [];
    if (this.take(']')) return elements;
    do elements.push(this.value(depth + 1));
    while (this.take(','));
    if (!this.take(']')) this.fail("Missing a comma or ']' after an array element.");
    return elements;
  }

  private string(): string {
    const start = this.at++;
    let escaped = false;
    for (let unit = this.text.charCodeAt(this.at); unit !== QUOTE; unit = this.text.charCodeAt(++this.at)) {
      if (Number.isNaN(unit)) this.fail('Missing a closing quotation mark in string.');
      if (unit < 0x20) this.fail('Invalid encoding in string.');
      if (unit !== BACKSLASH) continue;
      escaped = true;
      const letter = this.text.charAt(this.at + 1);
      if (letter === '' || !'"\\/bfnrtu'.includes(letter)) this.fail('Invalid escape character in string.');
      if (letter === 'u' && !/^[\da-f]{4}$/i.test(this.text.slice(this.at + 2, this.at + 6))) {
        this.fail('Incorrect hex digit after \\u escape in string.');
      }
      this.at++;
    }
    this.at++;
    if (!escaped) return this.text.slice(start + 1, this.at - 1);
    const text: string = JSON.parse(this.text.slice(start, this.at));
    if (!text.isWellFormed()) this.fail('The surrogate pair in string is invalid.');
    return text;
  }

  private number(): JsonNode {
    NUMBER.lastIndex = this.at;
    const [text, fraction, exponent] = NUMBER.exec(this.text) ?? this.fail('Invalid value.');
    const nearest = Number(text);
    if (!Number.isFinite(nearest)) this.fail('Number too big to be stored in double.');
    this.at += text.length;
    if (fraction === undefined && exponent === undefined) return parseInteger(text);
    // A double holds any 15 digits. A longer number that it would change stays exact.
    const exact = text.length > 15 && nearest !== 0 ? Decimal.parse(text) : undefined;
    return exact && exact.compare(Decimal.fromNumber(nearest)) !== 0 ? exact : new JsonDouble(nearest);
  }

  private peek(): string | undefined {
    let next = this.text[this.at];
    while (next === ' ' || next === '\n' || next === '\t' || next === '\r') next = this.text[++this.at];
    return next;
  }

  private take(mark: string): boolean {
    const found = this.peek() === mark;
    if (found) this.at++;
    return found;
  }

  private fail(reason: string): never {
    throw new JsonSyntaxError(reason, Buffer.byteLength(this.text.slice(0, this.at)));
  }
}

export function parseJson(text: string, maxDepth = MAX_JSON_DEPTH): JsonNode {
  return new JsonParser(text, maxDepth).document();
}
