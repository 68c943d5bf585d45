// The part of Go's template language that mail needs: define, template, if, with, comments, trim markers and pipes.

export type Expression =
  | { readonly kind: 'dot' }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'literal'; readonly value: string }
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Expression[] };

export type Part =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'print'; readonly value: Expression }
  | { readonly kind: 'include'; readonly block: string }
  | {
      readonly kind: 'if' | 'with';
      readonly test: Expression;
      readonly body: readonly Part[];
      readonly otherwise: readonly Part[];
    };

export type Blocks = ReadonlyMap<string, readonly Part[]>;

/** The names that a template may use. Any other is refused when it is read, not when a rare branch is taken. */
export interface Vocabulary {
  readonly variables: readonly string[];
  readonly functions: readonly string[];
}

export class TemplateError extends Error {
  override readonly name = 'TemplateError';
}

const ACTION = /\{\{(-\s)?\s*(\/\*.*?\*\/|(?:"(?:[^"\\]|\\.)*"|`[^`]*`|[^"`])*?)\s*(\s-)?\}\}/sy;
const WORD = /"(?:[^"\\]|\\.)*"|`[^`]*`|[()|]|[^\s()|]+/g;

class Parser {
  readonly blocks = new Map<string, readonly Part[]>();
  readonly #source: string;
  readonly #vocabulary: Vocabulary;
  #at = 0;
  #trimNext = false;

  constructor(source: string, vocabulary: Vocabulary) {
    this.#source = source;
    this.#vocabulary = vocabulary;
  }

  fail(message: string): never {
    throw new TemplateError(`line ${this.#source.slice(0, this.#at).split('\n').length}: ${message}`);
  }

  /** Reads up to an `else` or `end`, and gives that action's words too. They are empty at the end of the file. */
  parts(): { parts: Part[]; closer: string[] } {
    const parts: Part[] = [];
    for (;;) {
      const words = this.#nextAction(parts);
      if (!words || words[0] === 'end' || words[0] === 'else') return { parts, closer: words ?? [] };
      const [keyword, ...rest] = words;
      if (keyword === 'define') this.blocks.set(this.#text(rest[0]), this.#partsToEnd());
      else if (keyword === 'template') parts.push({ kind: 'include', block: this.#text(rest[0]) });
      else if (keyword === 'if' || keyword === 'with') parts.push(this.#choice(keyword, rest));
      else if (keyword) parts.push({ kind: 'print', value: this.#whole(words) });
    }
  }

  /** Adds the text before the next action to `parts`, and gives the action's words. */
  #nextAction(parts: Part[]): string[] | undefined {
    const start = this.#source.indexOf('{{', this.#at);
    const before = this.#source.slice(this.#at, start < 0 ? undefined : start);
    const text = this.#trimNext ? before.trimStart() : before;
    this.#at += before.length;
    if (start < 0) return void parts.push({ kind: 'text', text });
    ACTION.lastIndex = start;
    const [whole, trimsBefore, body, trimsAfter] = ACTION.exec(this.#source) ?? this.fail('a {{ is never closed');
    parts.push({ kind: 'text', text: trimsBefore ? text.trimEnd() : text });
    this.#at += whole.length;
    this.#trimNext = Boolean(trimsAfter);
    return body.startsWith('/*') ? [] : (body.match(WORD) ?? []);
  }

  #partsToEnd(): Part[] {
    const { parts, closer } = this.parts();
    return closer[0] === 'end' ? parts : this.fail('an {{end}} is missing');
  }

  #choice(kind: 'if' | 'with', words: string[]): Part {
    const test = this.#whole(words);
    const { parts: body, closer } = this.parts();
    const [keyword = this.fail('an {{end}} is missing'), chained, ...rest] = closer;
    if (keyword === 'end') return { kind, test, body, otherwise: [] };
    const otherwise = chained === 'if' || chained === 'with' ? [this.#choice(chained, rest)] : this.#partsToEnd();
    return { kind, test, body, otherwise };
  }

  #whole(words: string[]): Expression {
    const value = this.#pipeline(words);
    return words.length === 0 ? value : this.fail(`${words[0]} is out of place`);
  }

  /** Takes the words that it uses off the list. */
  #pipeline(words: string[], piped: Expression[] = []): Expression {
    let value: Expression;
    if (this.#vocabulary.functions.includes(words[0])) {
      const name = words.shift() as string;
      const args: Expression[] = [];
      while (words.length > 0 && words[0] !== '|' && words[0] !== ')') args.push(this.#operand(words));
      value = { kind: 'call', name, args: [...args, ...piped] };
    } else value = piped.length > 0 ? this.#unknownFunction(words[0]) : this.#operand(words);
    if (words[0] !== '|') return value;
    words.shift();
    return this.#pipeline(words, [value]);
  }

  #operand(words: string[]): Expression {
    const word = words.shift() ?? this.fail('a value is missing');
    if (word === '.') return { kind: 'dot' };
    if (/^["`]/.test(word)) return { kind: 'literal', value: this.#text(word) };
    if (/^\d+$/.test(word)) return { kind: 'literal', value: word };
    if (word === '(') {
      const value = this.#pipeline(words);
      return words.shift() === ')' ? value : this.fail('a ) is missing');
    }
    const name = /^\$?\.(.*)/.exec(word)?.[1] ?? this.#unknownFunction(word);
    const { variables } = this.#vocabulary;
    if (variables.includes(name)) return { kind: 'variable', name };
    return this.fail(`there is no .${name}. Use ${variables.map((known) => `.${known}`).join(', ')}`);
  }

  #unknownFunction(word = '|'): never {
    return this.fail(
      `${word} is not supported. Use define, template, if, with, ${this.#vocabulary.functions.join(', ')}`,
    );
  }

  #text(word = ''): string {
    if (word.startsWith('`')) return word.slice(1, -1);
    try {
      if (word.startsWith('"')) return JSON.parse(word);
    } catch {
      this.fail(`${word} has an unknown escape`);
    }
    return this.fail('a name in quotes is missing');
  }
}

/** The blocks that a file defines. Text outside them is ignored. */
export function parseTemplate(source: string, vocabulary: Vocabulary): Blocks {
  const parser = new Parser(source, vocabulary);
  const [stray] = parser.parts().closer;
  if (stray) parser.fail(`this {{${stray}}} belongs to nothing`);
  return parser.blocks;
}
