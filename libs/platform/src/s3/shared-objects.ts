import { text } from 'node:stream/consumers';
import type { S3Bucket } from './bucket.ts';

export const LINK_SUFFIX = '.link';

export const folderOf = (databaseId: number): string => `hosted/${databaseId}`;
export const keyOf = (databaseId: number, name: string): string => `${folderOf(databaseId)}/${name}`;
const holdersOf = (home: number, name: string): string => `shared/${home}/${name}`;

/**
 * Hard links, for a bucket. A file's bytes stay in the folder that they were first put in, until the last database that
 * holds the file lets go of it.
 *
 *     hosted/1/NAME        the bytes
 *     hosted/2/NAME.link   "1", in the folder of each fork
 *     shared/1/NAME/1      empty, one for each holder; none if the file was never shared
 *     shared/1/NAME/2
 *
 * It takes no lock. It relies on a listing showing every earlier write and delete, as S3's does.
 */
export class SharedObjects {
  readonly #bucket: S3Bucket;

  constructor(bucket: S3Bucket) {
    this.#bucket = bucket;
  }

  /** The key of the file's bytes. */
  async locate(databaseId: number, name: string): Promise<string> {
    return keyOf(await this.#homeOf(databaseId, name), name);
  }

  /** The caller checks afterwards that `from` had not begun to let go of the file. */
  async share(from: number, to: number, name: string): Promise<void> {
    const home = await this.#homeOf(from, name);
    // In this order, whatever a crash leaves behind is in a database's folder, where its sweep finds it.
    await this.#bucket.put(keyOf(to, name) + LINK_SUFFIX, String(home));
    if (home === from) await this.#hold(home, from, name);
    await this.#hold(home, to, name);
  }

  /** Each holder leaves and only then counts the others, so of two that leave at once, at least one sees none. */
  async release(databaseId: number, name: string): Promise<void> {
    const home = await this.#homeOf(databaseId, name);
    await this.#bucket.delete(`${holdersOf(home, name)}/${databaseId}`);
    if (!(await this.#isHeld(home, name))) await this.#bucket.delete(keyOf(home, name));
    if (home !== databaseId) await this.#bucket.delete(keyOf(databaseId, name) + LINK_SUFFIX);
  }

  /** Undoes a release, whole or half done, of a file whose bytes are there. */
  async reclaim(databaseId: number, name: string): Promise<void> {
    const home = await this.#homeOf(databaseId, name);
    if (await this.#isHeld(home, name)) await this.#hold(home, databaseId, name);
    else if (home !== databaseId && (await this.#bucket.sizeOf(keyOf(databaseId, name))) !== undefined)
      await this.#bucket.delete(keyOf(databaseId, name) + LINK_SUFFIX);
  }

  #hold(home: number, holder: number, name: string): Promise<void> {
    return this.#bucket.put(`${holdersOf(home, name)}/${holder}`, '');
  }

  async #isHeld(home: number, name: string): Promise<boolean> {
    return (await this.#bucket.list(holdersOf(home, name))).length > 0;
  }

  async #homeOf(databaseId: number, name: string): Promise<number> {
    const link = keyOf(databaseId, name) + LINK_SUFFIX;
    const isLinked = (await this.#bucket.sizeOf(link)) !== undefined;
    return isLinked ? Number(await text(this.#bucket.read(link))) : databaseId;
  }
}
