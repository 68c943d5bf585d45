import { createWriteStream } from 'node:fs';
import { mkdir, open, readdir, rename, rm, stat, utimes } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { temporaryPath } from '@rowhouse/chunks';
import { unlessAbsent } from '../hosted/disk-storage.ts';

/** A task opens its files soon after it asks for them, and an open file outlives its deletion. */
const SPARED_MS = 10 * 60_000;
/** Another host may have replaced or deleted a file, which nothing here is told. */
const FORGOTTEN_MS = 7 * 24 * 3_600_000;

/**
 * Local copies of objects that never change. A file's modification time is its last use, so processes can share the
 * folder. Files in use are kept even past the budget.
 */
export class FileCache {
  readonly #folder: string;
  readonly #budgetBytes: number;
  readonly #downloads = new Map<string, Promise<void>>();
  /** Since the last trim. The first addition trims what an earlier run left. */
  #addedBytes = Number.POSITIVE_INFINITY;

  constructor(folder: string, budgetBytes: number) {
    this.#folder = folder;
    this.#budgetBytes = budgetBytes;
  }

  pathOf(key: string): string {
    return join(this.#folder, key);
  }

  /** Takes over the file at `path`. It is synced first: a torn copy would be trusted after a crash. */
  async add(key: string, path: string): Promise<void> {
    await using file = await open(path, 'r');
    await file.sync();
    await mkdir(dirname(this.pathOf(key)), { recursive: true });
    await rename(path, this.pathOf(key));
    this.#addedBytes += (await file.stat()).size;
    if (this.#addedBytes > this.#budgetBytes / 20) await this.#trim();
  }

  /** Resolves once the file is here. Callers that ask at the same time share one download. */
  async ensure(key: string, source: () => Readable): Promise<void> {
    const now = new Date();
    if (await unlessAbsent(utimes(this.pathOf(key), now, now).then(() => true))) return;
    const download = this.#downloads.get(key) ?? this.#download(key, source).finally(() => this.#downloads.delete(key));
    this.#downloads.set(key, download);
    await download;
  }

  /** A file, or a folder of them. */
  async forget(key: string): Promise<void> {
    await rm(this.pathOf(key), { recursive: true, force: true, maxRetries: 3 });
  }

  async #download(key: string, source: () => Readable): Promise<void> {
    await mkdir(this.#folder, { recursive: true });
    const path = temporaryPath(this.#folder);
    try {
      await pipeline(source(), createWriteStream(path, { flags: 'wx' }));
      await this.add(key, path);
    } finally {
      await rm(path, { force: true });
    }
  }

  async #trim(): Promise<void> {
    this.#addedBytes = 0;
    const files = [];
    for (const key of (await unlessAbsent(readdir(this.#folder, { recursive: true }))) ?? []) {
      const facts = await unlessAbsent(stat(this.pathOf(key)));
      if (facts?.isFile()) files.push({ key, size: facts.size, idleMs: Date.now() - facts.mtimeMs });
    }
    let total = files.reduce((sum, { size }) => sum + size, 0);
    for (const { key, size, idleMs } of files.sort((a, b) => b.idleMs - a.idleMs)) {
      if (idleMs < (total > this.#budgetBytes ? SPARED_MS : FORGOTTEN_MS)) break;
      await this.forget(key);
      total -= size;
    }
  }
}
