import { type Address, type ChunkWriter, packAddresses, type ReferenceWalker, unpackAddresses } from '@rowhouse/chunks';
import type { Random } from '@rowhouse/test-support';
import { expect } from 'vitest';

/** A chunk for tests: a count, that many addresses, then anything. */
export function node(children: readonly Address[], payload: Uint8Array | string = 'x'): Buffer {
  return Buffer.concat([Buffer.of(children.length), packAddresses(children), Buffer.from(payload)]);
}

export const walkNode: ReferenceWalker = (chunk, visit) => {
  for (const address of unpackAddresses(chunk.subarray(1, 1 + chunk[0] * 20))) visit(address);
};

/** Leaves under one root. Returns the root first. */
export function putTree(store: ChunkWriter, random: Random, leaves = 20): Address[] {
  const children = Array.from({ length: leaves }, () => store.put(node([], random.bytes(random.int(8, 600)))));
  return [store.put(node(children)), ...children];
}

export const withCode = (code: string, message: RegExp = /./) => ({ code, message: expect.stringMatching(message) });
