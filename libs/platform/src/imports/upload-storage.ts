import type { Readable } from 'node:stream';

export interface StoredPart {
  /** From 1. */
  readonly number: number;
  /** In hex. It is the part's ETag. */
  readonly md5: string;
}

/** Where uploaded files wait to be imported. It has the shape of an object store's multipart upload. */
export interface UploadStorage {
  /** Replaces any earlier part of that number, and gives the new one's MD5. If `bytes` fails, nothing is kept. */
  putPart(id: string, number: number, bytes: Readable): Promise<string>;
  /**
   * Joins the parts, unless that is done, and gives a path on this machine, since an import reads its file more than
   * once and out of order. The path ends with `suffix`. Undefined if a part is gone.
   */
  localFile(id: string, parts: readonly StoredPart[], suffix: '' | '.gz'): Promise<string | undefined>;
  delete(id: string): Promise<void>;
}
