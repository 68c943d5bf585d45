import { hash } from 'node:crypto';
import { StorageError } from './errors.ts';

declare const addressBrand: unique symbol;

/**
 * The first 20 bytes of a chunk's SHA-512, held as the 32 base32 characters that people see. So `===`, Map keys,
 * JSON and worker messages all work on it, and `<` orders addresses as their bytes.
 */
export type Address = string & { readonly [addressBrand]: true };

export const ADDRESS_BYTES = 20;

/** Means "none", and is never followed. */
export const ZERO_ADDRESS = '0'.repeat(32) as Address;

const DIGIT_CODES = Uint8Array.from('0123456789abcdefghijklmnopqrstuv', (digit) => digit.charCodeAt(0));
const codes: number[] = new Array(32).fill(0);

export function addressOf(chunk: Uint8Array): Address {
  return readAddress(hash('sha512', chunk, 'buffer'));
}

/** The address whose 20 bytes start at `offset`. */
export function readAddress(bytes: Uint8Array, offset = 0): Address {
  if (offset < 0 || offset + ADDRESS_BYTES > bytes.length) {
    throw new StorageError('corrupt', `An address needs ${ADDRESS_BYTES} bytes, but the data ends before that.`);
  }
  // Five bytes make eight digits, taken as two halves of 20 bits to stay within small integers.
  for (let from = offset, to = 0; to < 32; from += 5, to += 8) {
    const high = (bytes[from] << 12) | (bytes[from + 1] << 4) | (bytes[from + 2] >> 4);
    const low = ((bytes[from + 2] & 15) << 16) | (bytes[from + 3] << 8) | bytes[from + 4];
    for (let digit = 0, shift = 15; digit < 4; digit++, shift -= 5) {
      codes[to + digit] = DIGIT_CODES[(high >> shift) & 31];
      codes[to + digit + 4] = DIGIT_CODES[(low >> shift) & 31];
    }
  }
  return String.fromCharCode.apply(null, codes) as Address;
}

function twentyBits(address: Address, start: number): number {
  let bits = 0;
  for (let at = start; at < start + 4; at++) {
    const code = address.charCodeAt(at);
    bits = (bits << 5) | (code < 97 ? code - 48 : code - 87);
  }
  return bits;
}

/** Writes the address's 20 bytes into `target` at `offset`. */
export function writeAddress(address: Address, target: Uint8Array, offset = 0): void {
  for (let from = 0, to = offset; from < 32; from += 8, to += 5) {
    const high = twentyBits(address, from);
    const low = twentyBits(address, from + 4);
    target[to] = high >> 12;
    target[to + 1] = high >> 4;
    target[to + 2] = (high << 4) | (low >> 16);
    target[to + 3] = low >> 8;
    target[to + 4] = low;
  }
}

/** The bytes of the addresses, end to end. */
export function packAddresses(addresses: readonly Address[]): Uint8Array {
  const bytes = Buffer.allocUnsafe(addresses.length * ADDRESS_BYTES);
  for (let i = 0; i < addresses.length; i++) writeAddress(addresses[i], bytes, i * ADDRESS_BYTES);
  return bytes;
}

export function unpackAddresses(bytes: Uint8Array): Address[] {
  const addresses: Address[] = [];
  for (let at = 0; at < bytes.length; at += ADDRESS_BYTES) addresses.push(readAddress(bytes, at));
  return addresses;
}

export function addressBytes(address: Address): Uint8Array {
  return packAddresses([address]);
}

export function isAddress(text: string): text is Address {
  return /^[0-9a-v]{32}$/.test(text);
}

export function parseAddress(text: string): Address {
  if (isAddress(text)) return text;
  throw new StorageError(
    'invalid-address',
    `${JSON.stringify(text.slice(0, 64))} is not a hash. Give all 32 characters, from 0-9 and a-v.`,
  );
}
