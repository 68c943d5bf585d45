import { existsSync, renameSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Address } from '../address.ts';
import { corrupt } from '../errors.ts';
import { ARCHIVE_SUFFIX, ChunkFile } from '../files/chunk-file.ts';
import { syncFolder } from '../files/disk.ts';
import type { ListedFile } from '../files/manifest.ts';
import type { WrittenFile } from '../files/table-file-writer.ts';

/** The second store inside a store's folder, which Dolt's garbage collection fills. */
export const OLD_GENERATION = 'oldgen';

export function fileNameOf(file: { readonly name: Address; readonly isArchive: boolean }): string {
  return file.isArchive ? file.name + ARCHIVE_SUFFIX : file.name;
}

export function listingOf(file: ChunkFile): ListedFile {
  return { name: basename(file.path, ARCHIVE_SUFFIX) as Address, chunkCount: file.chunkCount };
}

export function openListedFile(folder: string, { name, chunkCount }: ListedFile): ChunkFile {
  const path = [name, name + ARCHIVE_SUFFIX].map((candidate) => join(folder, candidate)).find(existsSync);
  if (path === undefined) throw corrupt(folder, `its manifest lists ${name}, which is not there`);
  const file = new ChunkFile(path);
  if (file.chunkCount === chunkCount) return file;
  file.close();
  throw corrupt(path, `it holds ${file.chunkCount} chunks where the manifest lists ${chunkCount}`);
}

/** Gives a finished file its lasting name in `folder`, durably. The name fixes the chunks, so a namesake stays. */
export function installFile(folder: string, file: WrittenFile): ChunkFile {
  const path = join(folder, fileNameOf(file));
  if (existsSync(path)) rmSync(file.path);
  else renameSync(file.path, path);
  syncFolder(folder);
  return openListedFile(folder, file);
}

export function readFromFiles(files: readonly ChunkFile[], address: Address): Uint8Array | undefined {
  for (const file of files) {
    const chunk = file.get(address);
    if (chunk !== undefined) return chunk;
  }
  return undefined;
}
