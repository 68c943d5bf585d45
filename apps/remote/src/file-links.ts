import { createHmac, timingSafeEqual } from 'node:crypto';
import { type Address, ARCHIVE_SUFFIX, fileNameOf } from '@rowhouse/chunks';
import { type FileId, PlatformError } from '@rowhouse/platform';

export const FILES_PATH = '/remote-files/';

const LIFETIME_MS = 30 * 60_000;
/** `dolt` renews a link only when told to beforehand, never after a refusal. */
const RENEW_AFTER_MS = 15 * 60_000;

export interface Download extends FileId {
  readonly databaseId: number;
}

/** What the client said that it would send. `name` is the client's own. */
export interface Upload extends Download {
  readonly userId: number;
  readonly size: number;
  /** 0 and empty when the client did not say. */
  readonly chunkCount: number;
  readonly md5: string;
}

export interface Link {
  readonly url: string;
  readonly renewAt: Date;
}

const PATH = new RegExp(`^${FILES_PATH}(\\d{1,10})/([0-9a-v]{32})(\\${ARCHIVE_SUFFIX})?$`);

/**
 * Requests for files carry no credentials: the link is the permission. Its signature covers the method, the path and the
 * whole query. The path stays the same for a file, since the client tells files apart by it.
 */
export class FileLinks {
  readonly #key: string;
  readonly #now: () => number;

  constructor(key: string, now: () => number = Date.now) {
    this.#key = key;
    this.#now = now;
  }

  forDownload(origin: string, file: Download): Link {
    return this.#link('GET', origin, file, {});
  }

  forUpload(origin: string, upload: Upload): Link {
    const { userId, size, chunkCount, md5 } = upload;
    return this.#link('PUT', origin, upload, { user: `${userId}`, size: `${size}`, chunks: `${chunkCount}`, md5 });
  }

  readDownload(target: string): Download {
    return this.#read('GET', target).file;
  }

  readUpload(target: string): Upload {
    const { file, query } = this.#read('PUT', target);
    const [userId, size, chunkCount] = ['user', 'size', 'chunks'].map((key) => Number(query.get(key)));
    return { ...file, userId, size, chunkCount, md5: query.get('md5') ?? '' };
  }

  #link(method: string, origin: string, file: Download, terms: Record<string, string>): Link {
    const now = this.#now();
    const path = `${FILES_PATH}${file.databaseId}/${fileNameOf(file)}`;
    const query = new URLSearchParams({ ...terms, expires: `${now + LIFETIME_MS}` });
    query.set('signature', this.#sign(method, path, query));
    return { url: `${origin}${path}?${query}`, renewAt: new Date(now + RENEW_AFTER_MS) };
  }

  #read(method: string, target: string): { file: Download; query: URLSearchParams } {
    const [path, search] = target.split('?');
    const parts = PATH.exec(path);
    if (!parts) throw new PlatformError('NOT_FOUND', 'There is no such file. Use the links that the remote gives.');
    const query = new URLSearchParams(search);
    const given = Buffer.from(query.get('signature') ?? '');
    query.delete('signature');
    const right = Buffer.from(this.#sign(method, path, query));
    if (given.length !== right.length || !timingSafeEqual(given, right)) {
      throw new PlatformError('PERMISSION_DENIED', 'This link is not valid. Use the links that the remote gives.');
    }
    if (Number(query.get('expires')) < this.#now()) {
      throw new PlatformError('PERMISSION_DENIED', 'This link has expired. Run the command again.');
    }
    return { file: { databaseId: Number(parts[1]), name: parts[2] as Address, isArchive: Boolean(parts[3]) }, query };
  }

  #sign(method: string, path: string, query: URLSearchParams): string {
    const sorted = new URLSearchParams(query);
    sorted.sort();
    return createHmac('sha256', this.#key).update(`remote-files\n${method}\n${path}\n${sorted}`).digest('base64url');
  }
}
