import { type Address, addressOf, type ChunkReader, type ChunkWriter, StorageError } from '@rowhouse/chunks';
import { RemoteError } from '../errors.ts';
import type { Remote } from '../remote.ts';

/** The chunks, in order. A remote is not trusted: a forged chunk would spread to everyone who pulls from us. */
export async function readVerified(remote: Remote, addresses: readonly Address[]): Promise<Uint8Array[]> {
  const chunks = await remote.read(addresses);
  return addresses.map((address) => {
    const chunk = chunks.get(address);
    if (chunk && addressOf(chunk) === address) return chunk;
    const fault = chunk ? `sent a chunk that does not match its hash, ${address}` : `lacks chunk ${address}`;
    throw new RemoteError('corrupt', `${remote.url} ${fault}. Try again, or tell its owner.`);
  });
}

/** Lets synchronous code read a few of a remote's chunks, such as its refs, on top of a local store. */
export class RemoteView implements ChunkWriter {
  readonly #remote: Remote;
  readonly #local: ChunkReader;
  readonly #chunks = new Map<Address, Uint8Array>();
  #wanted: Address | undefined;

  constructor(remote: Remote, local: ChunkReader) {
    this.#remote = remote;
    this.#local = local;
  }

  /** Runs `read`, and whenever it fails for want of a chunk, downloads that chunk and runs it again. */
  async run<T>(read: () => T): Promise<T> {
    for (;;) {
      try {
        return read();
      } catch (error) {
        const address = this.#wanted;
        if (!(error instanceof StorageError && error.code === 'missing-chunk') || !address) throw error;
        this.#wanted = undefined;
        this.#chunks.set(address, (await readVerified(this.#remote, [address]))[0]);
      }
    }
  }

  get(address: Address): Uint8Array | undefined {
    const chunk = this.#chunks.get(address) ?? this.#local.get(address);
    if (chunk === undefined) this.#wanted = address;
    return chunk;
  }

  has(address: Address): boolean {
    return this.#chunks.has(address) || this.#local.has(address);
  }

  /** What a shallow clone left out, the remote has. */
  isGhost(): boolean {
    return false;
  }

  /** Keeps the chunk in memory only. */
  put(chunk: Uint8Array): Address {
    const address = addressOf(chunk);
    this.#chunks.set(address, chunk);
    return address;
  }
}
