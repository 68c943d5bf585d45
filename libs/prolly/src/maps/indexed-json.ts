import { type Address, addressBytes, type ChunkWriter } from '@rowhouse/chunks';
import { closesNode } from '../trees/boundary.ts';
import { TreeBuilder } from '../trees/tree-builder.ts';
import { encodeVarint } from '../tuples/varint.ts';
import { ADDRESS_MAP_FORMAT } from './address-map.ts';
import { writeBlobLeaf } from './blob.ts';

const BEFORE_VALUE = 0;
const IN_OBJECT = 1;
const IN_ARRAY = 2;
const AFTER_VALUE = 3;
const KEY_STEP = 0xff;
const INDEX_STEP = 0xfe;

const [QUOTE, BACKSLASH, COMMA, OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET] = Buffer.from('"\\,{}[]');

/** Walks normalised JSON text, and reports each place where a leaf may end, with the path to that place. */
class LocationScanner {
  readonly #text: Uint8Array;
  readonly #visit: (location: readonly number[], offset: number) => void;
  /** A state, then each step of the path. */
  readonly #location: number[] = [BEFORE_VALUE];
  #at = 0;

  constructor(text: Uint8Array, visit: (location: readonly number[], offset: number) => void) {
    this.#text = text;
    this.#visit = visit;
  }

  value(): void {
    const text = this.#text;
    const first = text[this.#at];
    if (first === OPEN_BRACE || first === OPEN_BRACKET) this.#members(first === OPEN_BRACE);
    else if (first === QUOTE) this.#string();
    else while (this.#at < text.length && ![COMMA, CLOSE_BRACE, CLOSE_BRACKET].includes(text[this.#at])) this.#at++;
  }

  #members(isObject: boolean): void {
    const pathLength = this.#location.length;
    this.#at++;
    this.#reach(isObject ? IN_OBJECT : IN_ARRAY);
    const closer = isObject ? CLOSE_BRACE : CLOSE_BRACKET;
    for (let index = 0; this.#at < this.#text.length && this.#text[this.#at] !== closer; index++) {
      if (index > 0) this.#at++;
      if (isObject) this.#key();
      else this.#location.push(INDEX_STEP, ...encodeVarint(index));
      this.#reach(BEFORE_VALUE);
      this.value();
      this.#reach(AFTER_VALUE);
      this.#location.length = pathLength;
    }
    this.#at++;
  }

  /** Reads a key and its colon. In a path, only the quotation mark loses its backslash. */
  #key(): void {
    const start = this.#at + 1;
    this.#string();
    this.#location.push(KEY_STEP);
    for (let at = start; at < this.#at - 1; at++) {
      if (this.#text[at] !== BACKSLASH || this.#text[at + 1] !== QUOTE || at + 2 === this.#at)
        this.#location.push(this.#text[at]);
    }
    this.#at++;
  }

  #string(): void {
    const text = this.#text;
    for (this.#at++; this.#at < text.length && text[this.#at] !== QUOTE; this.#at++) {
      if (text[this.#at] === BACKSLASH) this.#at++;
    }
    this.#at++;
  }

  #reach(state: number): void {
    this.#location[0] = state;
    this.#visit(this.#location, this.#at);
  }
}

/** Stores a document of a JSON column from Dolt 1.x: its text in leaves, under a tree keyed by where each one ends. */
export function writeIndexedJson(store: ChunkWriter, text: Uint8Array): Address {
  const index = new TreeBuilder(store, ADDRESS_MAP_FORMAT);
  let leafStart = 0;
  const cut = (location: Uint8Array, offset: number): void => {
    index.addChild(location, addressBytes(writeBlobLeaf(store, text.subarray(leafStart, offset))));
    leafStart = offset;
  };
  new LocationScanner(text, (steps, offset) => {
    const location = Uint8Array.from(steps);
    if (closesNode(0, 0, offset - leafStart, location, 0, location.length)) cut(location, offset);
  }).value();
  if (leafStart === 0) return writeBlobLeaf(store, text);
  cut(Uint8Array.of(AFTER_VALUE), text.length);
  return store.put(index.finish().bytes);
}
