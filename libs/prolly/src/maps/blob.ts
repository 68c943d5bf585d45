import { type Address, type ChunkReader, type ChunkWriter, requireChunk, ZERO_ADDRESS } from '@rowhouse/chunks';
import { NO_BYTES } from '../bytes.ts';
import { MessageBuilder } from '../messages/message-builder.ts';
import { corruptMessage, messageId, readMessage } from '../messages/message-reader.ts';
import { encodeCounts } from '../trees/counts.ts';
import { ADDRESS_MAP_NODE, BLOB_NODE } from '../trees/node-layout.ts';

const LEAF_BYTES = 4000;
const FAN_OUT = 200;
/** Shared subtrees let a few crafted chunks stand for terabytes. No value that MySQL's protocol carries is larger. */
const MAX_BLOB_BYTES = 2 ** 30;
const MAX_DEPTH = 16;

const message = new MessageBuilder(8192);

export function writeBlob(store: ChunkWriter, content: Uint8Array): Address {
  if (content.length === 0) return ZERO_ADDRESS;
  let level = 0;
  if (content.length > LEAF_BYTES) {
    for (let leaves = Math.floor(content.length / LEAF_BYTES); leaves > 0; leaves = Math.floor(leaves / FAN_OUT))
      level++;
  }
  return writeBlobNode(store, content, level);
}

export function writeBlobLeaf(store: ChunkWriter, content: Uint8Array): Address {
  const payload = message.bytes(content);
  message.startTable().addOffset(BLOB_NODE.payload, payload).add64(BLOB_NODE.total, 1);
  return store.put(message.finish(message.endTable(), BLOB_NODE.id));
}

function writeBlobNode(store: ChunkWriter, content: Uint8Array, level: number): Address {
  if (level === 0) return writeBlobLeaf(store, content);
  const childBytes = LEAF_BYTES * FAN_OUT ** (level - 1);
  const addresses: Address[] = [];
  const leafCounts: number[] = [];
  for (let at = 0; at < content.length; at += childBytes) {
    const part = content.subarray(at, at + childBytes);
    addresses.push(writeBlobNode(store, part, level - 1));
    leafCounts.push(Math.ceil(part.length / LEAF_BYTES));
  }
  const children = message.addresses(addresses);
  const counts = message.bytes(encodeCounts(leafCounts));
  message.startTable().addOffset(BLOB_NODE.children, children).addOffset(BLOB_NODE.counts, counts);
  message.add64(BLOB_NODE.total, Math.ceil(content.length / LEAF_BYTES)).addU8(BLOB_NODE.level, level);
  return store.put(message.finish(message.endTable(), BLOB_NODE.id));
}

/** Reads a plain blob tree, or an indexed JSON document, whose internal nodes are an address map's. */
export function readBlob(store: ChunkReader, address: Address): Buffer {
  if (address === ZERO_ADDRESS) return NO_BYTES;
  const parts: Buffer[] = [];
  let length = 0;
  const collect = (nodeAddress: Address, depth: number): void => {
    if (depth > MAX_DEPTH || length > MAX_BLOB_BYTES) throw corruptMessage(`value ${address} is impossibly large`);
    const chunk = requireChunk(store, nodeAddress);
    const layout = messageId(chunk) === ADDRESS_MAP_NODE.id ? ADDRESS_MAP_NODE : BLOB_NODE;
    const node = readMessage(chunk, layout.id, layout.slots);
    if (node.u8(layout.level) > 0) {
      for (const child of node.addresses(layout.children)) collect(child, depth + 1);
    } else {
      const payload = node.bytes(BLOB_NODE.payload) ?? NO_BYTES;
      parts.push(payload);
      length += payload.length;
    }
  };
  collect(address, 0);
  return parts.length === 1 ? parts[0] : Buffer.concat(parts, length);
}
