import { ADDRESS_BYTES, type Address, readAddress, writeAddress } from '@rowhouse/chunks';
import { compareRanges, readU32, writeI64 } from '../bytes.ts';
import type { TreeFormat } from '../trees/format.ts';
import { CLOSURE_NODE } from '../trees/node-layout.ts';

const HEIGHT_BYTES = 8;

/** A commit's ancestors, by height and then address. Entries have no value. */
export const CLOSURE_FORMAT: TreeFormat = {
  layout: CLOSURE_NODE,
  order: (a, aStart, aEnd, b, bStart, bEnd) =>
    heightAt(a, aStart) - heightAt(b, bStart) ||
    compareRanges(a, aStart + HEIGHT_BYTES, aEnd, b, bStart + HEIGHT_BYTES, bEnd),
};

function heightAt(bytes: Uint8Array, at: number): number {
  return readU32(bytes, at + 4) * 2 ** 32 + readU32(bytes, at);
}

export function closureKey(height: number, address: Address): Uint8Array {
  const key = Buffer.allocUnsafe(HEIGHT_BYTES + ADDRESS_BYTES);
  writeI64(key, 0, height);
  writeAddress(address, key, HEIGHT_BYTES);
  return key;
}

export function readClosureKey(key: Uint8Array): { height: number; address: Address } {
  return { height: heightAt(key, 0), address: readAddress(key, HEIGHT_BYTES) };
}
