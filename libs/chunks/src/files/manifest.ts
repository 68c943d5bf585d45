import { join } from 'node:path';
import { type Address, addressOf, isAddress, packAddresses, ZERO_ADDRESS } from '../address.ts';
import { corrupt, StorageError } from '../errors.ts';
import { readTextIfPresent, replaceFile } from './disk.ts';

export const STORAGE_FORMAT = '__DOLT__';
export const MANIFEST_VERSION = '5';
export const MANIFEST_FILE = 'manifest';

export interface ListedFile {
  /** Without an archive's suffix. */
  readonly name: Address;
  readonly chunkCount: number;
}

export interface Manifest {
  readonly root: Address;
  /** Zero until the first garbage collection, and different after each. */
  readonly generation: Address;
  readonly files: readonly ListedFile[];
}

export const EMPTY_MANIFEST: Manifest = { root: ZERO_ADDRESS, generation: ZERO_ADDRESS, files: [] };

/** `version:format:lock:root:generation`, then `:name:chunkCount` for each file. Version 4 has no generation. */
function parseManifest(text: string, path: string): Manifest {
  const [version, format, ...fields] = text.trim().split(':');
  if (!/^\d+$/.test(version) || format === undefined) throw corrupt(path, 'it is not a manifest');
  if (format !== STORAGE_FORMAT || (version !== '4' && version !== MANIFEST_VERSION)) {
    const isOlder = Number(version) < 4 || /^(__LD_1__|7\.18)$/.test(format);
    throw new StorageError(
      'unsupported',
      `${path} has format ${format}, version ${version}, and Rowhouse reads ${STORAGE_FORMAT}, versions 4 and 5. ` +
        (isOlder ? 'Convert it with "dolt migrate".' : 'Upgrade Rowhouse to open it.'),
    );
  }
  const address = (field = ''): Address => {
    if (isAddress(field)) return field;
    throw corrupt(path, `${JSON.stringify(field.slice(0, 40))} stands where a hash should`);
  };
  const root = address(fields[1]);
  const generation = version === '4' ? ZERO_ADDRESS : address(fields[2]);
  const files: ListedFile[] = [];
  for (let at = version === '4' ? 2 : 3; at < fields.length; at += 2) {
    const name = address(fields[at]);
    if (!/^\d{1,10}$/.test(fields[at + 1] ?? '')) throw corrupt(path, `file ${name} has no chunk count`);
    files.push({ name, chunkCount: Number(fields[at + 1]) });
  }
  return { root, generation, files };
}

export function readManifest(folder: string): Manifest | undefined {
  const path = join(folder, MANIFEST_FILE);
  const text = readTextIfPresent(path);
  return text === undefined ? undefined : parseManifest(text, path);
}

export function formatManifest({ root, generation, files }: Manifest): string {
  // Dolt compares this "lock" to learn whether anyone else has changed the manifest.
  const separator = Buffer.of(0);
  const names = packAddresses(files.map((file) => file.name));
  const lock = addressOf(Buffer.concat([packAddresses([root]), separator, names, separator]));
  const listed = files.flatMap((file) => [file.name, file.chunkCount]);
  return [MANIFEST_VERSION, STORAGE_FORMAT, lock, root, generation, ...listed].join(':');
}

/** The caller holds the folder's lock, and has made the listed files durable. */
export function writeManifest(folder: string, manifest: Manifest): void {
  replaceFile(join(folder, MANIFEST_FILE), formatManifest(manifest));
}
