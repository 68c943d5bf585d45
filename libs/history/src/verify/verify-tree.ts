import { type Address, readAddress } from '@rowhouse/chunks';
import { compareItem, equalBytes, type Node, nodeReferences, type Tree } from '@rowhouse/prolly';
import { HistoryError } from '../errors.ts';

function flaw(what: string): HistoryError {
  return new HistoryError('corrupt', what);
}

/**
 * Checks key order, last keys, counts and listed addresses. `sound` holds the subtrees already checked under this
 * format, so that each version of a table costs only what it changed.
 */
export function verifyTree(tree: Tree, sound: Set<Address>): void {
  const { store, format } = tree;
  const firstKey = (node: Node): Uint8Array => (node.level === 0 ? node.key(0) : firstKey(node.child(0, store)));

  const verifyNode = (node: Node): void => {
    for (let i = 1; i < node.length; i++) {
      const next = node.level === 0 ? node.key(i) : firstKey(node.child(i, store));
      if (compareItem(node, i - 1, next, format.order, store) >= 0) throw flaw('its keys are out of order');
    }
    if (node.level === 0) {
      verifyListedAddresses(node);
      return;
    }
    if (node.entriesBefore(node.length) !== node.total) throw flaw('a node has a wrong total');
    for (let i = 0; i < node.length; i++) {
      const child = node.child(i, store);
      if (!equalBytes(child.key(child.length - 1), node.key(i))) throw flaw("a node misstates a child's last key");
      if (child.total !== node.entriesBefore(i + 1) - node.entriesBefore(i)) throw flaw('a node has a wrong count');
      const address = readAddress(node.bytes, node.valueStart(i));
      if (!sound.has(address)) verifyNode(child);
      sound.add(address);
    }
  };

  const verifyListedAddresses = (leaf: Node): void => {
    const positions: number[] = [];
    for (let i = 0; i < leaf.length; i++)
      format.findAddresses?.(leaf.bytes, leaf.valueStart(i), leaf.valueStart(i + 1), positions);
    if (positions.length === 0) return;
    const listed = new Set<Address>();
    nodeReferences(leaf.bytes, (address) => listed.add(address));
    if (positions.every((position) => listed.has(readAddress(leaf.bytes, position)))) return;
    throw flaw('a long value is not listed among its references, so a clone would lose it');
  };

  verifyNode(tree.root);
}
