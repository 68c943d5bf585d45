import {
  type Address,
  type ChunkSpan,
  decodeDictionary,
  decodeRecord,
  decodeZstdChunk,
  MAX_RECORD_BYTES,
  StorageError,
} from '@rowhouse/chunks';
import { RemoteError } from '../errors.ts';
import type { FileClient } from './file-client.ts';

export interface ChunkLocation extends ChunkSpan {
  readonly address: Address;
  readonly url: string;
}

/** Reading across a gap this wide costs less than another request. */
const MAX_GAP_BYTES = 16 * 1024;
const MAX_RANGE_BYTES = 4 * 2 ** 20;
const MAX_DICTIONARIES = 256;
/** For one read, which is held in memory. Real chunks come to a hundredth of it. */
const MAX_READ_BYTES = 2 ** 30;

interface Range {
  readonly url: string;
  readonly start: number;
  end: number;
  readonly chunks: ChunkLocation[];
}

function coalesce(locations: readonly ChunkLocation[]): Range[] {
  const ranges: Range[] = [];
  for (const [url, chunks] of Map.groupBy(locations, (location) => location.url)) {
    let range: Range | undefined;
    for (const chunk of chunks.sort((a, b) => a.offset - b.offset)) {
      const end = chunk.offset + chunk.length;
      if (!range || chunk.offset > range.end + MAX_GAP_BYTES || end - range.start > MAX_RANGE_BYTES) {
        range = { url, start: chunk.offset, end, chunks: [] };
        ranges.push(range);
      }
      range.end = Math.max(range.end, end);
      range.chunks.push(chunk);
    }
  }
  return ranges;
}

/** Downloads chunks from their places in a remote's files, with one request for each run of neighbours. */
export class RangedReader {
  readonly #files: FileClient;
  readonly #source: string;
  readonly #dictionaries = new Map<string, Promise<Buffer>>();

  constructor(files: FileClient, source: string) {
    this.#files = files;
    this.#source = source;
  }

  async read(locations: readonly ChunkLocation[]): Promise<Map<Address, Uint8Array>> {
    if (locations.some((at) => at.length < 1 || Math.max(at.length, at.dictionaryLength) > MAX_RECORD_BYTES)) {
      throw this.#damaged('it gave a chunk an impossible length');
    }
    const chunks = new Map<Address, Uint8Array>();
    let allowance = MAX_READ_BYTES;
    const readRange = async ({ url, start, end, chunks: wanted }: Range): Promise<void> => {
      const bytes = await this.#files.readRange(url, start, end - start);
      for (const chunk of wanted) {
        if (allowance < 0) throw this.#damaged('its chunks are impossibly large');
        const stored = bytes.subarray(chunk.offset - start, chunk.offset - start + chunk.length);
        const decoded =
          chunk.dictionaryLength === 0
            ? decodeRecord(stored, this.#source)
            : decodeZstdChunk(stored, await this.#dictionary(chunk), this.#source);
        allowance -= decoded.length;
        chunks.set(chunk.address, decoded);
      }
    };
    try {
      await Promise.all(coalesce(locations).map(readRange));
    } catch (error) {
      // A failed download must not be remembered for the next attempt.
      this.#dictionaries.clear();
      throw error instanceof StorageError ? this.#damaged(error.fault ?? error.message) : error;
    }
    return chunks;
  }

  #dictionary({ url, dictionaryOffset, dictionaryLength }: ChunkLocation): Promise<Buffer> {
    // A file is known by its link's path. The query changes.
    const key = `${dictionaryOffset} ${url.split('?')[0]}`;
    let dictionary = this.#dictionaries.get(key);
    if (!dictionary) {
      const frame = this.#files.readRange(url, dictionaryOffset, dictionaryLength);
      dictionary = frame.then((bytes) => decodeDictionary(bytes, this.#source));
      if (this.#dictionaries.size === MAX_DICTIONARIES) this.#dictionaries.clear();
      this.#dictionaries.set(key, dictionary);
    }
    return dictionary;
  }

  #damaged(fault: string): RemoteError {
    return new RemoteError('corrupt', `${this.#source} sent damaged data: ${fault}. Try again, or tell its owner.`);
  }
}
