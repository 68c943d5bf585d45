import { ChunkFile, isAbsentError } from '@rowhouse/chunks';
import { PlatformError } from '../errors.ts';

const MAX_IDLE_FILES = 256;
/** An index takes about 36 bytes a chunk. */
const MAX_IDLE_CHUNKS = 2_000_000;
/** A deleted file takes up its space for as long as it is open. */
const IDLE_MS = 60_000;

interface OpenFile {
  readonly file: ChunkFile;
  users: number;
  releasedAt: number;
}

/** Table files never change, so a thread keeps them open, with their indexes, from one task to the next. */
export class OpenFiles {
  /** The least recently used is first. */
  readonly #files = new Map<string, OpenFile>();
  #timer: NodeJS.Timeout | undefined;

  /** Each is to be released. */
  acquire(paths: readonly string[]): ChunkFile[] {
    const files: ChunkFile[] = [];
    try {
      for (const path of paths) {
        const open = this.#files.get(path) ?? { file: new ChunkFile(path), users: 0, releasedAt: 0 };
        open.users++;
        this.#files.delete(path);
        this.#files.set(path, open);
        files.push(open.file);
      }
      return files;
    } catch (cause) {
      this.release(files);
      if (!isAbsentError(cause)) throw cause;
      const message =
        "One of the database's files is gone, as when garbage collection replaces it. Try again; if that fails too, tell an administrator.";
      throw new PlatformError('SERVICE_UNAVAILABLE', message, { cause });
    }
  }

  release(files: readonly ChunkFile[]): void {
    const now = Date.now();
    for (const { path } of files) {
      const open = this.#files.get(path) as OpenFile;
      open.users--;
      open.releasedAt = now;
    }
    // What was just used stays, however large, or each task on a big database would read its indexes again.
    this.#closeIdle(now, new Set(files));
  }

  #closeIdle(now: number, spared: ReadonlySet<ChunkFile>): void {
    const idle = [...this.#files.values()].filter((open) => open.users === 0 && !spared.has(open.file));
    let chunks = idle.reduce((sum, { file }) => sum + file.chunkCount, 0);
    let count = idle.length;
    for (const { file, releasedAt } of idle) {
      if (count <= MAX_IDLE_FILES && chunks <= MAX_IDLE_CHUNKS && now - releasedAt < IDLE_MS) continue;
      this.#files.delete(file.path);
      file.close();
      chunks -= file.chunkCount;
      count--;
    }
    if (this.#files.size === 0) return;
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#closeIdle(Date.now(), new Set());
    }, IDLE_MS).unref();
  }
}
