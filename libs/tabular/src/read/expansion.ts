import { createReadStream, statSync } from 'node:fs';
import { createGunzip } from 'node:zlib';
import type { FileFormat } from './table-file.ts';

/** A small file of much the same row packs very well, and costs little. */
const FREE_BYTES = 64 * 2 ** 20;

/** Gzip does not say its size, so it is unpacked, but only as far as its first part that is too dense. */
async function gzipExceeds(path: string, times: number): Promise<boolean> {
  const [file, gunzip] = [createReadStream(path), createGunzip({ chunkSize: 2 ** 20 })];
  let unpacked = 0;
  try {
    for await (const piece of file.compose(gunzip)) {
      unpacked += (piece as Buffer).length;
      if (unpacked > FREE_BYTES + times * gunzip.bytesWritten) return true;
    }
    return false;
  } finally {
    file.destroy();
  }
}

async function declaredBytes(path: string, format: FileFormat | undefined): Promise<number> {
  if (format === 'xlsx') {
    using parts = await (await import('./workbook-parts.ts')).WorkbookParts.open(path);
    return parts.unpackedBytes;
  }
  if (format !== 'parquet') return 0;
  const { asyncBufferFromFile, parquetMetadataAsync } = await import('hyparquet');
  const { row_groups } = await parquetMetadataAsync(await asyncBufferFromFile(path), { geoparquet: false });
  const chunks = row_groups.flatMap(({ columns }) => columns);
  return chunks.reduce((sum, { meta_data }) => sum + Number(meta_data?.total_uncompressed_size ?? 0), 0);
}

/** Whether a gzip, XLSX or Parquet file unpacks to over 64 MB plus `times` its size. A damaged one is left for its reader to refuse. */
export async function expandsTooFar(path: string, format: FileFormat | undefined, times: number): Promise<boolean> {
  try {
    if (/\.gz$/i.test(path) && format !== 'xlsx' && format !== 'parquet') return await gzipExceeds(path, times);
    return (await declaredBytes(path, format)) > FREE_BYTES + times * statSync(path).size;
  } catch {
    return false;
  }
}
