import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { type Client, createClient } from '@connectrpc/connect';
import { createGrpcTransport, Http2SessionManager } from '@connectrpc/connect-node';
import {
  type Address,
  addressBytes,
  MemoryStore,
  reachableChunks,
  readAddress,
  writeTableFiles,
  ZERO_ADDRESS,
} from '@rowhouse/chunks';
import { type Commit, createCommit, type RefEdit, RefMap, RootValue, walkReferences } from '@rowhouse/history';
import { fetchRoot, openRemote, parseRemoteUrl } from '@rowhouse/remotes';
import { ChunkStoreService } from '@rowhouse/remotes/protocol';
import { scratchFolder } from '@rowhouse/test-support';
import { onTestFinished } from 'vitest';
import { PASSWORD, type TestDatabase, type UserName } from './host.ts';

export type Chunks = [Address, Uint8Array][];

export interface SentFile {
  readonly hash: Uint8Array;
  readonly chunkCount: number;
}

const author = { name: 'Test Author', email: 'author@example.test' };

/** A client that takes each step of a push when told to, and checks nothing itself. */
export class Pusher {
  readonly store = new MemoryStore();
  readonly client: Client<typeof ChunkStoreService>;
  readonly target: { repoPath: string };
  readonly #url: string;
  readonly #user: UserName | undefined;

  constructor(database: Pick<TestDatabase, 'url' | 'path'>, user?: UserName) {
    const baseUrl = new URL(database.url).origin;
    const sessionManager = new Http2SessionManager(baseUrl);
    onTestFinished(() => sessionManager.abort());
    const signIn = (next) => (request) => {
      if (user) request.header.set('authorization', `Basic ${btoa(`${user}:${PASSWORD}`)}`);
      return next(request);
    };
    this.client = createClient(
      ChunkStoreService,
      createGrpcTransport({ baseUrl, sessionManager, interceptors: [signIn] }),
    );
    this.target = { repoPath: database.path };
    this.#url = database.url;
    this.#user = user;
  }

  commitOn(parent: Commit | undefined, message: string): Commit {
    const root = RootValue.empty(this.store).address;
    return createCommit(this.store, { root, parents: parent ? [parent] : [], message, author, time: 1 });
  }

  /** The server's refs, with all that they reach. */
  async look(): Promise<RefMap> {
    const root = readAddress((await this.client.root(this.target)).rootHash);
    if (root === ZERO_ADDRESS) return RefMap.load(this.store, root);
    const credentials = this.#user && { kind: 'password' as const, user: this.#user, password: PASSWORD };
    await using remote = await openRemote(parseRemoteUrl(this.#url), { credentials });
    return RefMap.load(this.store, await fetchRoot(remote, this.store));
  }

  chunksUnder(...roots: Address[]): Chunks {
    return [...reachableChunks(this.store, roots, walkReferences)];
  }

  async absent(...addresses: Address[]): Promise<Address[]> {
    const { absent } = await this.client.hasChunks({ ...this.target, hashes: addresses.map(addressBytes) });
    return absent.map((index) => addresses[index]);
  }

  /** Announces a table file of these chunks. `details` overrides what is said of it. */
  async announce(chunks: Chunks, details = {}): Promise<SentFile & { url: string; bytes: Buffer }> {
    const [{ path, name, chunkCount }] = writeTableFiles(scratchFolder(), chunks);
    const bytes = readFileSync(path);
    const contentHash = createHash('md5').update(bytes).digest();
    const file = {
      id: addressBytes(name),
      contentLength: BigInt(bytes.length),
      contentHash,
      numChunks: BigInt(chunkCount),
      ...details,
    };
    const { locs } = await this.client.getUploadLocations({ ...this.target, tableFileDetails: [file] });
    return { hash: file.id, chunkCount, url: `${locs[0].httpPost?.url}`, bytes };
  }

  async upload(chunks: Chunks, details = {}): Promise<SentFile> {
    const { url, bytes, ...file } = await this.announce(chunks, details);
    const response = await fetch(url, { method: 'PUT', body: bytes });
    if (!response.ok) throw new Error(await response.text());
    return file;
  }

  async register(...files: SentFile[]): Promise<void> {
    await this.client.addTableFiles({ ...this.target, chunkTableInfo: files });
  }

  async swap(current: Address, last: Address, ...files: SentFile[]): Promise<boolean> {
    const roots = { current: addressBytes(current), last: addressBytes(last) };
    return (await this.client.commit({ ...this.target, ...roots, chunkTableInfo: files })).success;
  }

  /** A whole push, on top of `seen` or else of the server's present refs. */
  async push(edits: RefEdit[], seen?: RefMap): Promise<boolean> {
    const last = seen ?? (await this.look());
    const next = last.with(edits).address;
    const chunks = this.chunksUnder(next);
    const absent = new Set(await this.absent(...chunks.map(([address]) => address)));
    const files = absent.size > 0 ? [await this.upload(chunks.filter(([address]) => absent.has(address)))] : [];
    return this.swap(next, last.address, ...files);
  }
}
