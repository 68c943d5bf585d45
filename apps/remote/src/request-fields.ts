import {
  ADDRESS_BYTES,
  type Address,
  MANIFEST_VERSION,
  readAddress,
  STORAGE_FORMAT,
  unpackAddresses,
} from '@rowhouse/chunks';
import { PlatformError } from '@rowhouse/platform';
import type { ClientRepoFormat } from '@rowhouse/remotes/protocol';
import { invalid } from './refusals.ts';

/** Four times what `dolt` sends at once. */
const MAX_HASHES = 65_536;

export function hashField(bytes: Uint8Array, field: string): Address {
  if (bytes.length === ADDRESS_BYTES) return readAddress(bytes);
  throw invalid(`The request's ${field} has ${bytes.length} bytes. Send a hash of ${ADDRESS_BYTES}.`);
}

function checkCount(count: number): void {
  if (count > MAX_HASHES) throw invalid(`The request has ${count} hashes. Send at most ${MAX_HASHES} at once.`);
}

export function hashListField(hashes: readonly Uint8Array[]): Address[] {
  checkCount(hashes.length);
  return hashes.map((bytes) => hashField(bytes, 'chunk hash'));
}

export function packedHashesField(bytes: Uint8Array): Address[] {
  if (bytes.length % ADDRESS_BYTES !== 0) {
    throw invalid(`The request's chunk hashes have ${bytes.length} bytes. Send ${ADDRESS_BYTES} for each.`);
  }
  checkCount(bytes.length / ADDRESS_BYTES);
  return unpackAddresses(bytes);
}

export function checkFormat(format: ClientRepoFormat | undefined): void {
  if (!format) return;
  const { nbfVersion, nbsVersion } = format;
  if (nbfVersion === STORAGE_FORMAT && ['4', MANIFEST_VERSION].includes(nbsVersion)) return;
  const found = JSON.stringify(`${nbfVersion} ${nbsVersion}`.slice(0, 40));
  const message = `Your database has the format ${found}, and Rowhouse keeps ${STORAGE_FORMAT}. Run \`dolt migrate\` first.`;
  throw new PlatformError('UNPROCESSABLE', message);
}
