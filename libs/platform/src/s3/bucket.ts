import { Readable } from 'node:stream';
import {
  CopyObjectCommand,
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
/** The most that S3 copies in one request. */
const MAX_COPY_BYTES = 5 * 2 ** 30;
const DELETES_AT_ONCE = 16;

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
    const command = new GetObjectCommand({ ...this.#locate(key), Range: range && `bytes=${range.start}-${range.end}` });
    const client = this.#client;
    async function* parts(): AsyncGenerator<Buffer> {
      yield* (await client.send(command).catch(unavailable)).Body as Readable;
    }
    return Readable.from(parts(), { objectMode: false });
  }

  async sizeOf(key: string): Promise<number | undefined> {
    const head = this.#client.send(new HeadObjectCommand(this.#locate(key)));
    return (await head.catch((error) => (isAbsent(error) ? undefined : unavailable(error))))?.ContentLength;
  }

  async copy(from: string, to: string): Promise<void> {
    if (((await this.sizeOf(from)) ?? 0) > MAX_COPY_BYTES) return this.put(to, this.read(from));
    const { Bucket, Key } = this.#locate(from);
    const command = new CopyObjectCommand({ ...this.#locate(to), CopySource: `${Bucket}/${Key}` });
    await this.#client.send(command).catch(unavailable);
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

  /** One request each, since servers disagree on the checksum that a batch needs. */
  async delete(keys: readonly string[]): Promise<void> {
    const remove = (key: string): Promise<unknown> => this.#client.send(new DeleteObjectCommand(this.#locate(key)));
    for (let at = 0; at < keys.length; at += DELETES_AT_ONCE) {
      await Promise.all(keys.slice(at, at + DELETES_AT_ONCE).map(remove)).catch(unavailable);
    }
  }

  async deleteFolder(folder: string): Promise<void> {
    await this.delete((await this.list(folder)).map(({ name }) => `${folder}/${name}`));
  }

  close(): void {
    this.#client.destroy();
  }

  #locate(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.#config.bucket, Key: this.#config.prefix + key };
  }
}
