import { Readable } from 'node:stream';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  paginateListObjectsV2,
  S3Client,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import type { S3Config } from '../config/peers-config.ts';
import { PlatformError } from '../errors.ts';
import type { ByteRange } from '../hosted/file-storage.ts';

/** With S3's 10,000 parts, this allows a file of 160 GiB. */
const PART_BYTES = 16 * 2 ** 20;
const REQUESTS_AT_ONCE = 16;
/** In a row, with no byte arriving in between. */
const MAX_BROKEN_READS = 3;

export interface StoredObject {
  /** What follows the folder that was listed. */
  readonly name: string;
  readonly size: number;
  readonly storedAt: number;
}

const isAbsent = (error: unknown): boolean =>
  error instanceof S3ServiceException && error.$metadata.httpStatusCode === 404;

function unavailable(cause: unknown): never {
  if (cause instanceof PlatformError) throw cause;
  const fault = isAbsent(cause) ? 'A file is gone from the S3 bucket' : 'A request to the S3 bucket failed';
  const message = `${fault} (${(cause as Error).name}). Try again; if that fails too, tell an administrator.`;
  throw new PlatformError('SERVICE_UNAVAILABLE', message, { cause });
}

/** For work that takes a request or a few for each item. */
export async function inBatches<Item>(items: readonly Item[], work: (item: Item) => Promise<void>): Promise<void> {
  for (let at = 0; at < items.length; at += REQUESTS_AT_ONCE)
    await Promise.all(items.slice(at, at + REQUESTS_AT_ONCE).map(work));
}

/** The objects under the instance's prefix. Named `Bucket`, it would have TypeScript 7 rename the keys of that name. */
export class S3Bucket {
  readonly #client: S3Client;
  readonly #config: S3Config;

  constructor(config: S3Config) {
    const { region, endpoint, credentials } = config;
    this.#config = config;
    this.#client = new S3Client({
      region,
      endpoint,
      credentials: credentials && { ...credentials },
      forcePathStyle: endpoint !== undefined,
      // Many servers other than Amazon's do not know its newer checksums.
      ...(endpoint && { requestChecksumCalculation: 'WHEN_REQUIRED', responseChecksumValidation: 'WHEN_REQUIRED' }),
      // A download holds its socket for as long as its client takes, so a few slow clones must not use them all.
      requestHandler: {
        connectionTimeout: 5000,
        socketTimeout: 120_000,
        httpAgent: { maxSockets: 1024 },
        httpsAgent: { maxSockets: 1024 },
      },
    });
  }

  /** Fails at the start, in the administrator's terms, and not at the first push. */
  async check(): Promise<void> {
    const { bucket, prefix, endpoint, region } = this.#config;
    await this.#client.send(new ListObjectsV2Command({ Bucket: bucket, Prefix: prefix, MaxKeys: 1 })).catch((cause) => {
      const reason = `${cause.name}: ${cause.message}`;
      const advice = 'Check s3.bucket, s3.endpoint, s3.region and the keys, and that the bucket exists.';
      throw new Error(`Cannot list the bucket ${bucket} at ${endpoint ?? region} (${reason}). ${advice}`, { cause });
    });
  }

  /** Nothing is stored unless `body` ends well. */
  async put(key: string, body: Readable | Uint8Array | string): Promise<void> {
    const params = { ...this.#locate(key), Body: body };
    await new Upload({ client: this.#client, params, partSize: PART_BYTES, queueSize: 3 }).done().catch(unavailable);
  }

  /** The request is made when the stream is first read. */
  read(key: string, range?: ByteRange): Readable {
    return Readable.from(this.#parts(key, range), { objectMode: false });
  }

  async sizeOf(key: string): Promise<number | undefined> {
    const head = this.#client.send(new HeadObjectCommand(this.#locate(key)));
    return (await head.catch((error) => (isAbsent(error) ? undefined : unavailable(error))))?.ContentLength;
  }

  async list(folder: string): Promise<StoredObject[]> {
    const { Bucket, Key: Prefix } = this.#locate(`${folder}/`);
    const objects: StoredObject[] = [];
    try {
      for await (const { Contents = [] } of paginateListObjectsV2({ client: this.#client }, { Bucket, Prefix })) {
        for (const { Key = '', Size = 0, LastModified = new Date() } of Contents)
          objects.push({ name: Key.slice(Prefix.length), size: Size, storedAt: LastModified.getTime() });
      }
    } catch (error) {
      unavailable(error);
    }
    return objects;
  }

  /** One request for each key, since servers disagree on the checksum that a batch needs. */
  async delete(key: string): Promise<void> {
    await this.#client.send(new DeleteObjectCommand(this.#locate(key))).catch(unavailable);
  }

  async deleteFolder(folder: string): Promise<void> {
    await inBatches(await this.list(folder), ({ name }) => this.delete(`${folder}/${name}`));
  }

  close(): void {
    this.#client.destroy();
  }

  /**
   * The library tries a request again only until its answer begins. A body that breaks off after that, or times out
   * because its reader is slow, is taken up here from where it stopped.
   */
  async *#parts(key: string, range: ByteRange | undefined): AsyncGenerator<Buffer> {
    let start = range?.start ?? 0;
    let IfMatch: string | undefined;
    for (let broken = 1; ; broken++) {
      const Range = range || start > 0 ? `bytes=${start}-${range?.end ?? ''}` : undefined;
      const command = new GetObjectCommand({ ...this.#locate(key), Range, IfMatch });
      const { Body, ETag, ContentLength = Infinity } = await this.#client.send(command).catch(unavailable);
      const end = start + ContentLength;
      IfMatch = ETag;
      try {
        for await (const piece of Body as Readable) {
          start += piece.length;
          broken = 0;
          yield piece;
        }
        return;
      } catch (error) {
        if (start === end) return;
        if (broken === MAX_BROKEN_READS) unavailable(error);
      }
    }
  }

  #locate(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.#config.bucket, Key: this.#config.prefix + key };
  }
}
