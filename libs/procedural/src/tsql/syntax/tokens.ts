import type { ObjectName } from '@rowhouse/sql';
import { TsqlError } from '../errors.ts';
import { type Token, tokenize } from './lexer.ts';
import { objectNameOf } from './names.ts';

/** Statements need no semicolons, so these are all that ends one. */
const RESERVED = new Set(
  `add all alter and any as asc authorization backup begin between break browse bulk by cascade case check checkpoint close
  clustered coalesce collate column commit compute constraint contains continue convert create cross current current_timestamp
  current_user cursor database dbcc deallocate declare default delete deny desc distinct drop else end escape except exec
  execute exists fetch for foreign from full function goto grant group having holdlock identity identity_insert if in index
  inner insert intersect into is join key kill left like merge nocheck nonclustered not null nullif of off on open option or
  order outer over percent pivot primary print proc procedure raiserror reconfigure references restore return revert revoke
  right rollback save schema select session_user set shutdown some system_user table tablesample then to top tran transaction
  trigger truncate union unique unpivot update use user values view waitfor when where while with`.split(/\s+/),
);
const DEEPEST_NESTING = 200;

/** A place in a text's tokens. Words are given in lower case, and several as one string. */
export class Tokens {
  readonly source: string;
  position = 0;
  readonly #tokens: readonly Token[];
  #depth = 0;

  constructor(source: string) {
    this.source = source;
    this.#tokens = tokenize(source);
  }

  get token(): Token {
    return this.peek(0);
  }

  peek(ahead = 1): Token {
    return this.#tokens[Math.max(0, Math.min(this.position + ahead, this.#tokens.length - 1))];
  }

  next(): Token {
    const { token } = this;
    if (token.kind === 'end') throw this.syntaxError();
    this.position++;
    return token;
  }

  at(words: string): boolean {
    return words.includes(' ')
      ? words.split(' ').every((word, ahead) => this.peek(ahead).key === word)
      : this.token.key === words;
  }

  accept(words: string): boolean {
    if (!this.at(words)) return false;
    this.position += words.split(' ').length;
    return true;
  }

  acceptOne<const Choice extends string>(...choices: Choice[]): Choice | undefined {
    return choices.find((choice) => this.accept(choice));
  }

  expect<const Choice extends string>(...choices: Choice[]): Choice {
    const choice = this.acceptOne(...choices);
    if (!choice) throw this.syntaxError();
    return choice;
  }

  syntaxError(): TsqlError {
    const { key, text } = this.token.kind === 'end' ? this.peek(-1) : this.token;
    if (RESERVED.has(key)) return new TsqlError(156, `Incorrect syntax near the keyword '${text}'.`);
    return new TsqlError(102, `Incorrect syntax near '${text.slice(0, 80)}'.`);
  }

  atName(ahead = 0): boolean {
    const { kind, key } = this.peek(ahead);
    return kind === 'quoted' || (kind === 'word' && !RESERVED.has(key));
  }

  name(): string {
    if (!this.atName()) throw this.syntaxError();
    return this.next().text;
  }

  /** Names joined by dots. It stops before a `.*`. */
  dottedName(): string[] {
    const parts = [this.name()];
    while (!this.at('. *') && this.accept('.'))
      parts.push(this.at('.') ? '' : this.token.kind === 'word' ? this.next().text : this.name());
    return parts;
  }

  objectName(): ObjectName {
    return objectNameOf(this.dottedName());
  }

  take(...kinds: Token['kind'][]): string {
    if (!kinds.includes(this.token.kind)) throw this.syntaxError();
    return this.next().text;
  }

  atString(): boolean {
    return this.token.kind === 'string' || this.token.kind === 'unicode';
  }

  string(): string {
    return this.take('string', 'unicode');
  }

  integer(): number {
    const sign = this.accept('-') ? -1 : 1;
    if (!/^\d+$/.test(this.token.text)) throw this.syntaxError();
    return sign * Number(this.take('number'));
  }

  list<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  bracketed<Inside>(inside: () => Inside): Inside {
    this.expect('(');
    const result = this.nested(inside);
    this.expect(')');
    return result;
  }

  /** `(a, b)` */
  bracketedList<Item>(item: () => Item): Item[] {
    return this.bracketed(() => this.list(item));
  }

  /** At a bracket that holds a query, which may itself begin with a bracket: `((SELECT 1) UNION (SELECT 2))`. */
  atQuery(): boolean {
    if (!this.at('( (')) return this.at('( select');
    let ahead = 2;
    for (let depth = 1; depth > 0 && this.peek(ahead).kind !== 'end'; ahead++)
      depth += Number(this.peek(ahead).key === '(') - Number(this.peek(ahead).key === ')');
    return ['union', 'except', 'intersect'].includes(this.peek(ahead).key);
  }

  /** Passes over options in brackets, and gives their words. */
  skipBrackets(): string[] {
    return this.bracketed(() => {
      const words: string[] = [];
      while (!this.at(')')) words.push(...(this.at('(') ? this.skipBrackets() : [this.next().text.toLowerCase()]));
      return words;
    });
  }

  nested<Inside>(inside: () => Inside): Inside {
    if (++this.#depth > DEEPEST_NESTING)
      throw new TsqlError(
        191,
        'Some part of your SQL statement is nested too deeply. Rewrite the query or break it up into smaller queries.',
      );
    const result = inside();
    this.#depth--;
    return result;
  }
}
