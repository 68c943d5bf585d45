import { createReadStream, createWriteStream, existsSync } from 'node:fs';
import { readdir, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { isAbsentError, makeFolder, syncFolder } from '@rowhouse/chunks';
import { type BackupConfig, bucketOf } from '../config/backup-config.ts';

/** Where backups' files lie: a folder or a bucket. */
export interface BackupMedium {
  /** A bucket checks its own copies, and charges for reading them. */
  readonly checksItself: boolean;
  names(folder: string): Promise<string[]>;
  sizeOf(file: string): Promise<number | undefined>;
  read(file: string): Readable;
  /** Durable, and whole or not at all. */
  put(file: string, content: Readable): Promise<void>;
  delete(files: readonly string[]): Promise<void>;
  close(): void;
}

function folderMedium(root: string): BackupMedium {
  return {
    checksItself: false,
    names: async (folder) => (existsSync(join(root, folder)) ? readdir(join(root, folder)) : []),
    sizeOf: (file) =>
      stat(join(root, file)).then(
        ({ size }) => size,
        (error) => (isAbsentError(error) ? undefined : Promise.reject(error)),
      ),
    read: (file) => createReadStream(join(root, file)),
    async put(file, content) {
      const path = join(root, file);
      const partial = `${path}.partial`;
      makeFolder(dirname(path), 0o700);
      try {
        await pipeline(content, createWriteStream(partial, { flush: true, mode: 0o600 }));
        await rename(partial, path);
      } finally {
        await rm(partial, { force: true });
      }
      syncFolder(dirname(path));
    },
    async delete(files) {
      for (const file of files) await rm(join(root, file), { force: true });
      for (const folder of new Set(files.map(dirname))) syncFolder(join(root, folder));
    },
    close() {},
  };
}

export async function openMedium(location: string, access: BackupConfig['s3']): Promise<BackupMedium> {
  const place = bucketOf(location);
  if (!place) return folderMedium(location);
  // Without keys the AWS library would ask the network for some, which nobody told it to.
  if (!access.credentials) {
    throw new Error(
      `${location} needs keys. Set s3.access_key_id and s3.secret_access_key, or ROWHOUSE_S3_ACCESS_KEY_ID and ROWHOUSE_S3_SECRET_ACCESS_KEY.`,
    );
  }
  const { inBatches, S3Bucket } = await import('../s3/bucket.ts');
  const bucket = new S3Bucket({ ...access, ...place, cacheBytes: 0 });
  await bucket.check().catch((error) => {
    bucket.close();
    throw error;
  });
  return {
    checksItself: true,
    names: async (folder) => (await bucket.list(folder)).map(({ name }) => name),
    sizeOf: (file) => bucket.sizeOf(file),
    read: (file) => bucket.read(file),
    put: (file, content) => bucket.put(file, content),
    delete: (files) => inBatches(files, (file) => bucket.delete(file)),
    close: () => bucket.close(),
  };
}
