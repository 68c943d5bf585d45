// Loaded only when a bucket is configured: the AWS library is large.
import { join } from 'node:path';
import type { S3Config } from '../config/peers-config.ts';
import type { FileStorage } from '../hosted/file-storage.ts';
import type { UploadStorage } from '../imports/upload-storage.ts';
import { S3Bucket } from './bucket.ts';
import { FileCache } from './file-cache.ts';
import { S3Storage } from './s3-storage.ts';
import { S3Uploads } from './s3-uploads.ts';

export interface InBucket {
  readonly tableFiles: FileStorage;
  readonly uploads: UploadStorage;
  close(): void;
}

export async function openS3(config: S3Config, dataDir: string): Promise<InBucket> {
  const bucket = new S3Bucket(config);
  await bucket.check();
  const cache = new FileCache(join(dataDir, 'cache'), config.cacheBytes);
  return {
    tableFiles: new S3Storage(bucket, cache),
    uploads: new S3Uploads(bucket, cache),
    close: () => bucket.close(),
  };
}
