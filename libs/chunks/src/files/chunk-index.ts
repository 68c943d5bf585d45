import { ADDRESS_BYTES, type Address, readAddress, writeAddress } from '../address.ts';
import { corrupt } from '../errors.ts';
import { MAX_RECORD_BYTES } from './compression.ts';

export const PREFIX_BYTES = 8;
export const SUFFIX_BYTES = ADDRESS_BYTES - PREFIX_BYTES;
/** What each chunk adds to the index of a table file, and of an archive too. */
export const INDEX_BYTES_PER_CHUNK = 28;
/** Keeps a damaged footer from asking for an index that would not fit in memory. Dolt's 4 KB chunks make it 250 GB. */
export const MAX_CHUNKS_PER_FILE = 2 ** 26;

/** Where a chunk's bytes lie in its file. A dictionary of length 0 means a snappy record, any other a zstd frame. */
export interface ChunkSpan {
  readonly offset: number;
  readonly length: number;
  readonly dictionaryOffset: number;
  readonly dictionaryLength: number;
}

const WORDS = ADDRESS_BYTES / 4;
const keyBytes = Buffer.alloc(ADDRESS_BYTES);
const key = new Uint32Array(WORDS);
let keyAddress: Address | undefined;

/** A lookup asks several files for one address, so its words are worked out once. */
function loadKey(address: Address): void {
  if (address === keyAddress) return;
  writeAddress(address, keyBytes);
  for (let word = 0; word < WORDS; word++) key[word] = keyBytes.readUInt32BE(word * 4);
  keyAddress = address;
}

/**
 * The index of a table file or an archive, in one form. Both hold spans back to back, numbered here from 1, and
 * entries sorted by the first eight bytes of their address.
 */
export class ChunkIndex {
  readonly count: number;
  readonly #source: string;
  readonly #words: Uint32Array;
  readonly #spanEnds: Float64Array;
  readonly #dataSpans: Uint32Array;
  readonly #dictionarySpans: Uint32Array;

  /** `spanEnds` starts with a 0. The caller then sets each entry, in order. */
  constructor(source: string, count: number, spanEnds: Float64Array) {
    for (let span = 1; span < spanEnds.length; span++) {
      const length = spanEnds[span] - spanEnds[span - 1];
      if (length < 1 || length > MAX_RECORD_BYTES) throw corrupt(source, `its index gives a chunk ${length} bytes`);
    }
    this.count = count;
    this.#source = source;
    this.#spanEnds = spanEnds;
    this.#words = new Uint32Array(count * WORDS);
    this.#dataSpans = new Uint32Array(count);
    this.#dictionarySpans = new Uint32Array(count);
  }

  /** Where the chunks end and the index begins. */
  get dataEnd(): number {
    return this.#spanEnds[this.#spanEnds.length - 1];
  }

  setAddress(entry: number, index: DataView, prefixAt: number, suffixAt: number): void {
    const words = this.#words;
    const at = entry * WORDS;
    words[at] = index.getUint32(prefixAt);
    words[at + 1] = index.getUint32(prefixAt + 4);
    for (let word = 2; word < WORDS; word++) words[at + word] = index.getUint32(suffixAt + (word - 2) * 4);
    if (entry > 0 && (words[at] - words[at - WORDS] || words[at + 1] - words[at + 1 - WORDS]) < 0) {
      throw corrupt(this.#source, 'its index is out of order');
    }
  }

  setSpans(entry: number, dataSpan: number, dictionarySpan: number): void {
    if (dataSpan < 1 || Math.max(dataSpan, dictionarySpan) >= this.#spanEnds.length) {
      throw corrupt(this.#source, 'its index points outside the file');
    }
    this.#dataSpans[entry] = dataSpan;
    this.#dictionarySpans[entry] = dictionarySpan;
  }

  /** The address's entry, or -1. */
  find(address: Address): number {
    loadKey(address);
    const words = this.#words;
    const first = key[0];
    let low = 0;
    for (let high = this.count; low < high; ) {
      const middle = (low + high) >>> 1;
      if (words[middle * WORDS] < first) low = middle + 1;
      else high = middle;
    }
    for (let at = low * WORDS; at < words.length && words[at] === first; at += WORDS) {
      let word = 1;
      while (word < WORDS && words[at + word] === key[word]) word++;
      if (word === WORDS) return at / WORDS;
    }
    return -1;
  }

  addressAt(entry: number): Address {
    for (let word = 0; word < WORDS; word++) keyBytes.writeUInt32BE(this.#words[entry * WORDS + word], word * 4);
    return readAddress(keyBytes);
  }

  spanAt(entry: number): ChunkSpan {
    const ends = this.#spanEnds;
    const data = this.#dataSpans[entry];
    const dictionary = this.#dictionarySpans[entry];
    const dictionaryOffset = dictionary === 0 ? 0 : ends[dictionary - 1];
    return {
      offset: ends[data - 1],
      length: ends[data] - ends[data - 1],
      dictionaryOffset,
      dictionaryLength: ends[dictionary] - dictionaryOffset,
    };
  }

  /** Every entry, in the order of its data, so that a pass over the file reads forwards. */
  entriesInFileOrder(): Uint32Array {
    const spans = this.#dataSpans;
    return spans.map((_, entry) => entry).sort((a, b) => spans[a] - spans[b]);
  }
}
