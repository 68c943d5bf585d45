import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { tmpdir } from 'node:os';
import {
  type Address,
  addressBytes,
  type ChunkSpan,
  MANIFEST_VERSION,
  packAddresses,
  readAddress,
  STORAGE_FORMAT,
  type WrittenFile,
} from '@rowhouse/chunks';
import { RemoteError } from '../errors.ts';
import { ChunkStoreService, Feature, PushConcurrencyControl, type RangeChunk } from '../generated/remotes_pb.ts';
import type { Remote } from '../remote.ts';
import { Connection, type ConnectionOptions } from './connection.ts';
import { FileClient } from './file-client.ts';
import { type ChunkLocation, RangedReader } from './ranged-reads.ts';

const FORMAT = { nbfVersion: STORAGE_FORMAT, nbsVersion: MANIFEST_VERSION };
const HASHES_PER_LOOKUP = 512;

interface Location {
  readonly url: string;
  readonly origin: string;
  readonly path: string;
}

function spanOf(range: Omit<RangeChunk, '$typeName' | 'hash'>): ChunkSpan {
  const { offset, length, dictionaryOffset, dictionaryLength } = range;
  return { offset: Number(offset), length, dictionaryOffset: Number(dictionaryOffset), dictionaryLength };
}

async function* lookups<T>(addresses: readonly Address[], request: (part: Address[]) => T): AsyncIterable<T> {
  for (let at = 0; at < addresses.length; at += HASHES_PER_LOOKUP) {
    yield request(addresses.slice(at, at + HASHES_PER_LOOKUP));
  }
}

/** A Rowhouse, DoltHub, DoltLab or `dolt sql-server` remote. */
export class HttpRemote implements Remote {
  readonly url: string;
  readonly scratchFolder: string = tmpdir();
  readonly signal: AbortSignal | undefined;
  hasWorkingSets = false;
  readonly #database: { repoPath: string; repoId?: { org: string; repoName: string } };
  readonly #connection: Connection<typeof ChunkStoreService>;
  readonly #files: FileClient;
  readonly #reader: RangedReader;
  #hasNewerStream = false;

  private constructor({ url, origin, path }: Location, options: ConnectionOptions) {
    const [org, repoName, ...more] = path.split('/');
    this.url = url;
    this.signal = options.signal;
    this.#database = { repoPath: path, repoId: repoName && more.length === 0 ? { org, repoName } : undefined };
    this.#connection = new Connection(ChunkStoreService, origin, options);
    this.#files = new FileClient(options);
    this.#reader = new RangedReader(this.#files, url);
  }

  static async open(location: Location, options: ConnectionOptions): Promise<HttpRemote> {
    const remote = new HttpRemote(location, options);
    try {
      await remote.#negotiate(options);
      return remote;
    } catch (error) {
      await remote[Symbol.asyncDispose]();
      throw error;
    }
  }

  async root(): Promise<Address> {
    const { client } = this.#connection;
    return readAddress((await this.#connection.retrying((options) => client.root(this.#database, options))).rootHash);
  }

  async absent(addresses: readonly Address[]): Promise<Address[]> {
    const request = { ...this.#database, hashes: addresses.map(addressBytes) };
    const { absent } = await this.#connection.retrying((options) =>
      this.#connection.client.hasChunks(request, options),
    );
    const positions = new Set(absent);
    return addresses.filter((_, position) => positions.has(position));
  }

  /** Each attempt asks for the locations afresh, so no link is old enough to need renewing. */
  read(addresses: readonly Address[]): Promise<Map<Address, Uint8Array>> {
    return this.#connection.retrying(async (options) => {
      const locations = this.#hasNewerStream
        ? this.#locate(addresses, options)
        : this.#locateByHash(addresses, options);
      return this.#reader.read(await locations);
    });
  }

  async commit(next: Address, last: Address, files: readonly WrittenFile[]): Promise<boolean> {
    for (const file of files) await this.#upload(file);
    const request = {
      ...this.#database,
      clientRepoFormat: FORMAT,
      current: addressBytes(next),
      last: addressBytes(last),
      chunkTableInfo: files.map(({ name, chunkCount }) => ({ hash: addressBytes(name), chunkCount })),
    };
    return (await this.#connection.retrying((options) => this.#connection.client.commit(request, options))).success;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#connection[Symbol.dispose]();
    this.#files[Symbol.dispose]();
  }

  async #negotiate({ credentials }: ConnectionOptions): Promise<void> {
    const request = { ...this.#database, clientRepoFormat: FORMAT };
    const { nbfVersion, features, pushConcurrencyControl } = await this.#connection.retrying((options) =>
      this.#connection.client.getRepoMetadata(request, options),
    );
    if (nbfVersion !== STORAGE_FORMAT) {
      throw new RemoteError('refused', `${this.url} has the old format ${nbfVersion}. Convert it with "dolt migrate".`);
    }
    this.#hasNewerStream = features.includes(Feature.STREAM_CHUNK_LOCATIONS);
    // An older `dolt sql-server` does not say, but is the only kind of remote that took passwords.
    this.hasWorkingSets =
      pushConcurrencyControl === PushConcurrencyControl.ASSERT_WORKING_SET ||
      (pushConcurrencyControl === PushConcurrencyControl.UNSPECIFIED && credentials?.kind === 'password');
  }

  async #locate(addresses: readonly Address[], options: { signal?: AbortSignal }): Promise<ChunkLocation[]> {
    const requests = lookups(addresses, (part) => ({ ...this.#database, chunkHashes: packAddresses(part) }));
    const urls = new Map<number, string>();
    const found: ChunkLocation[] = [];
    let first = 0;
    for await (const response of this.#connection.client.streamChunkLocations(requests, options)) {
      for (const { tableFileId, url } of response.tableFiles) urls.set(tableFileId, url);
      for (const location of response.locations) {
        const [address, url] = [addresses[first + location.requestIndex], urls.get(location.tableFileId)];
        if (address && url) found.push({ address, url, ...spanOf(location) });
      }
      first += HASHES_PER_LOOKUP;
    }
    return found;
  }

  async #locateByHash(addresses: readonly Address[], options: { signal?: AbortSignal }): Promise<ChunkLocation[]> {
    const requests = lookups(addresses, (part) => ({ ...this.#database, chunkHashes: part.map(addressBytes) }));
    const found: ChunkLocation[] = [];
    for await (const { locs } of this.#connection.client.streamDownloadLocations(requests, options)) {
      for (const { url, ranges } of locs.flatMap(({ httpGetRange }) => httpGetRange ?? [])) {
        for (const range of ranges) found.push({ address: readAddress(range.hash), url, ...spanOf(range) });
      }
    }
    return found;
  }

  async #upload(file: WrittenFile): Promise<void> {
    const hash = createHash('md5');
    for await (const part of createReadStream(file.path)) hash.update(part);
    const md5 = hash.digest();
    const sizes = { contentLength: BigInt(file.size), numChunks: BigInt(file.chunkCount) };
    const request = {
      ...this.#database,
      tableFileDetails: [{ id: addressBytes(file.name), contentHash: md5, ...sizes }],
    };
    await this.#connection.retrying(async (options) => {
      const { locs } = await this.#connection.client.getUploadLocations(request, options);
      const url = locs[0]?.httpPost?.url;
      if (url) await this.#files.upload(url, { ...file, md5 });
    });
  }
}
