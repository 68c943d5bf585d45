import { closeSync, fsyncSync, openSync, rmSync } from 'node:fs';
import { AppendFile } from './append-file.ts';
import { temporaryPath } from './disk.ts';

/** A new file of chunks, under a temporary name. */
export class DraftFile extends AppendFile {
  constructor(folder: string) {
    const path = temporaryPath(folder);
    super(openSync(path, 'wx+'), path, 0);
  }

  /** Ends it with its index, durably. After a failure it is gone. */
  finish(tail: Buffer): void {
    try {
      this.reserve(tail.length).set(tail);
      this.drain();
      fsyncSync(this.descriptor);
    } catch (error) {
      this.discard();
      throw error;
    }
    closeSync(this.descriptor);
  }

  discard(): void {
    rmSync(this.path, { force: true });
    closeSync(this.descriptor);
  }
}
