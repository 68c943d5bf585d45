import type { Expression, ObjectName, Query } from '@rowhouse/sql';
import { fail } from '../errors.ts';
import type { Facts, Parsed, Write } from './ast.ts';
import { type Token, tokenAt } from './lexer.ts';
import { RESERVED } from './names.ts';

/** The parts of the grammar that hold each other. */
export interface Grammar {
  /** Reads operators that bind tighter than `above`. */
  expression(parser: Parser, above?: number): Expression;
  /** Goes on from `first`, if that much was read already. */
  query(parser: Parser, first?: Query): Query;
  write(parser: Parser): Write;
}

const DEEPEST_NESTING = 200;
export const noFacts = (): Facts => ({
  calls: new Set(),
  writes: [],
  readsTables: false,
  parameterCount: 0,
  locks: false,
});

/** A cursor over tokens, which are read as they are needed. */
export class Parser {
  readonly text: string;
  readonly grammar: Grammar;
  facts: Facts = noFacts();
  /** In PL/pgSQL, INTO names variables. */
  inProgram = false;
  previousEnd: number;
  readonly #ahead: Token[] = [];
  #depth = 0;

  constructor(text: string, offset: number, grammar: Grammar) {
    this.text = text;
    this.previousEnd = offset;
    this.grammar = grammar;
  }

  peek(distance = 1): Token {
    while (this.#ahead.length <= distance)
      this.#ahead.push(tokenAt(this.text, this.#ahead.at(-1)?.end ?? this.previousEnd));
    return this.#ahead[distance];
  }

  get token(): Token {
    return this.#ahead[0] ?? this.peek(0);
  }

  take(): Token {
    const { token } = this;
    this.#ahead.shift();
    this.previousEnd = token.end;
    return token;
  }

  /** Whether these come next, in this order. */
  at(...keys: string[]): boolean {
    return keys.every((key, distance) => this.peek(distance).key === key);
  }

  atAny(...keys: string[]): boolean {
    return keys.includes(this.token.key);
  }

  atEnd(): boolean {
    return this.token.type === 'end' || this.token.key === ';';
  }

  accept(...keys: string[]): boolean {
    if (!this.at(...keys)) return false;
    for (const _ of keys) this.take();
    return true;
  }

  acceptAny<const Key extends string>(...keys: Key[]): Key | undefined {
    return this.atAny(...keys) ? (this.take().key as Key) : undefined;
  }

  expect(...keys: string[]): void {
    for (const key of keys) if (!this.accept(key)) this.unexpected();
  }

  expectAny<const Key extends string>(...keys: Key[]): Key {
    return this.acceptAny(...keys) ?? this.unexpected();
  }

  unexpected(): never {
    const { type, start, end } = this.token;
    const place = type === 'end' ? 'end of input' : `or near "${this.text.slice(start, Math.min(end, start + 80))}"`;
    fail('42601', `syntax error at ${place}`, { position: start + 1 });
  }

  atName(distance = 0): boolean {
    const { type, key } = this.peek(distance);
    return type === 'quoted' || (type === 'word' && !RESERVED.has(key));
  }

  name(): string {
    return this.atName() ? this.take().value : this.unexpected();
  }

  /** After AS or a dot, any word is a name. */
  label(): string {
    return this.token.type === 'word' ? this.take().value : this.name();
  }

  dottedName(): string[] {
    const parts = [this.name()];
    while (this.accept('.')) parts.push(this.label());
    return parts;
  }

  /** All tables are in `public`, so it is dropped. Any other schema goes where the engine has a database. */
  objectName(): ObjectName {
    const parts = this.dottedName();
    const name = parts.pop() as string;
    if (parts.at(-1) === 'public' || parts.at(-1) === 'pg_temp') parts.pop();
    return parts.length === 0 ? { name } : { database: parts.at(-1), name };
  }

  string(): string {
    return this.token.type === 'string' ? this.take().value : this.unexpected();
  }

  integer(): bigint {
    const negative = this.acceptAny('-', '+') === '-';
    if (this.token.type !== 'number' || !/^\d{1,30}$/.test(this.token.value)) this.unexpected();
    return BigInt(this.take().value) * (negative ? -1n : 1n);
  }

  list<Item>(read: () => Item): Item[] {
    const items = [read()];
    while (this.accept(',')) items.push(read());
    return items;
  }

  bracketed<Item>(read: () => Item): Item {
    this.expect('(');
    const item = this.nested(read);
    this.expect(')');
    return item;
  }

  /** In brackets, which may be empty. */
  bracketedList<Item>(read: () => Item): Item[] {
    return this.bracketed(() => (this.at(')') ? [] : this.list(read)));
  }

  names(): string[] {
    return this.bracketed(() => this.list(() => this.name()));
  }

  nested<Item>(read: () => Item): Item {
    if (++this.#depth > DEEPEST_NESTING) fail('54001', `a statement may nest at most ${DEEPEST_NESTING} deep`);
    try {
      return read();
    } finally {
      this.#depth--;
    }
  }

  /** Goes back and gives `undefined` if `read` does. */
  attempt<Item>(read: () => Item | undefined): Item | undefined {
    const { previousEnd } = this;
    const item = read();
    if (item !== undefined) return item;
    this.previousEnd = previousEnd;
    this.#ahead.length = 0;
    return undefined;
  }

  expression(above?: number): Expression {
    return this.nested(() => this.grammar.expression(this, above));
  }

  expressions(): Expression[] {
    return this.list(() => this.expression());
  }

  query(first?: Query): Query {
    this.facts.readsTables = true;
    return this.nested(() => this.grammar.query(this, first));
  }

  atQuery(distance = 0): boolean {
    const { key } = this.peek(distance);
    return (
      key === 'select' || key === 'with' || key === 'table' || (key === 'values' && this.peek(distance + 1).key === '(')
    );
  }

  textFrom(start: number): string {
    return this.text.slice(start, this.previousEnd);
  }

  /** Reads something that is compiled by itself, with its text and facts. */
  unit<Node>(read: () => Node): Parsed<Node> {
    const outer = this.facts;
    const { start } = this.token;
    const facts = noFacts();
    this.facts = facts;
    const node = read();
    this.facts = outer;
    for (const name of facts.calls) outer.calls.add(name);
    outer.readsTables ||= facts.readsTables;
    return { node, text: this.textFrom(start), facts };
  }
}
