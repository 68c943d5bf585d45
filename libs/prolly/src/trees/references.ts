import { ADDRESS_BYTES, type Address, readAddress, ZERO_ADDRESS } from '@rowhouse/chunks';
import { corruptMessage, messageId, readMessage } from '../messages/message-reader.ts';
import { Node } from './node.ts';
import { ADDRESS_MAP_NODE, ARTIFACT_NODE, BLOB_NODE, CLOSURE_NODE, type NodeLayout, ROW_NODE } from './node-layout.ts';

const LAYOUTS = new Map([ROW_NODE, ADDRESS_MAP_NODE, CLOSURE_NODE, ARTIFACT_NODE].map((layout) => [layout.id, layout]));

export function isNodeMessage(id: string): boolean {
  return id === BLOB_NODE.id || LAYOUTS.has(id);
}

/** Visits each non-zero address that a tree or blob node refers to. Pushes are checked through it, so it validates. */
export function nodeReferences(chunk: Uint8Array, visit: (address: Address) => void): void {
  const visitNonZero = (address: Address): void => {
    if (address !== ZERO_ADDRESS) visit(address);
  };
  const layout = LAYOUTS.get(messageId(chunk));
  if (layout === undefined) {
    readMessage(chunk, BLOB_NODE.id, BLOB_NODE.slots).addresses(BLOB_NODE.children).forEach(visitNonZero);
    return;
  }
  const node = new Node(chunk, layout);
  checkItems(node);
  for (const position of addressPositions(node, layout)) visitNonZero(readAddress(chunk, position));
}

function checkItems(node: Node): void {
  for (let i = 0; i < node.length; i++) {
    if (node.keyStart(i) > node.keyStart(i + 1) || node.valueStart(i) > node.valueStart(i + 1)) {
      throw corruptMessage("a tree node's offsets are out of order");
    }
  }
}

function addressPositions(node: Node, layout: NodeLayout): number[] {
  const each = (position: (index: number) => number): number[] =>
    Array.from({ length: node.length }, (_, index) => position(index));
  if (node.level > 0 || layout.addressValues) return each((index) => node.valueStart(index));
  // A closure's key ends with its commit's address.
  if (layout.addressOffsets === undefined) return each((index) => node.keyStart(index + 1) - ADDRESS_BYTES);
  const start = layout.addressesIn === 'keys' ? node.keyStart(0) : node.valueStart(0);
  const offsets = readMessage(node.bytes, layout.id, layout.slots).u16s(layout.addressOffsets);
  return offsets.map((offset) => start + offset);
}
