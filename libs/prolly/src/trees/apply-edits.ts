import type { ChunkWriter } from '@rowhouse/chunks';
import { ENTRIES_PER_STEP, type Steps } from '../steps.ts';
import { compareItem, compareKeys, type Edit, searchNode, type TreeFormat } from './format.ts';
import type { Node } from './node.ts';
import { TreeBuilder } from './tree-builder.ts';

/** Rewrites the nodes that edits touch, and their neighbours until a new boundary meets an old one. */
class EditPass {
  readonly #store: ChunkWriter;
  readonly #format: TreeFormat;
  readonly #builder: TreeBuilder;
  readonly #edits: Iterator<Edit>;
  #edit: Edit | undefined;
  #following: Edit | undefined;
  #entriesInStep = 0;

  constructor(store: ChunkWriter, format: TreeFormat, edits: Iterator<Edit>) {
    this.#store = store;
    this.#format = format;
    this.#builder = new TreeBuilder(store, format);
    this.#edits = edits;
    this.#following = edits.next().value;
    this.#advance();
  }

  *run(root: Node): Steps<Node> {
    if (this.#edit === undefined) return root;
    yield* this.#visit(root, true);
    return this.#builder.finish();
  }

  /** Edits past the tree's last key belong to the nodes on its right edge. */
  *#visit(node: Node, onRightEdge: boolean): Steps<void> {
    for (let index = 0; index < node.length; index++) {
      const edited = this.#nextEditedItem(node, index, onRightEdge);
      for (; index < edited && !this.#builder.accepts(node.level); index++) {
        yield* this.#visit(node.child(index, this.#store), onRightEdge && index === node.length - 1);
      }
      this.#builder.addItems(node, index, edited);
      index = edited;
      if (index === node.length) break;
      if (node.level > 0) yield* this.#visit(node.child(index, this.#store), onRightEdge && index === node.length - 1);
      else if (!this.#applyNext(node, index)) index--;
      if (this.#isPauseDue(1)) yield;
    }
    while (onRightEdge && node.level === 0 && this.#edit !== undefined) {
      this.#applyNext(node, node.length);
      if (this.#isPauseDue(1)) yield;
    }
    if (this.#isPauseDue(node.length)) yield;
  }

  #isPauseDue(entries: number): boolean {
    this.#entriesInStep += entries;
    if (this.#entriesInStep < ENTRIES_PER_STEP) return false;
    this.#entriesInStep = 0;
    return true;
  }

  #nextEditedItem(node: Node, from: number, onRightEdge: boolean): number {
    if (this.#edit === undefined) return node.length;
    const index = searchNode(node, this.#edit.key, this.#format.order, false, this.#store, from);
    return onRightEdge && node.level > 0 ? Math.min(index, node.length - 1) : index;
  }

  /** Says whether the edit replaced or deleted the leaf's entry, rather than going before it. */
  #applyNext(leaf: Node, index: number): boolean {
    const { key, value } = this.#edit as Edit;
    const matches = index < leaf.length && compareItem(leaf, index, key, this.#format.order, this.#store) === 0;
    if (value !== undefined) this.#builder.add(key, value);
    this.#advance();
    return matches;
  }

  #advance(): void {
    let sign = 0;
    while (sign === 0) {
      this.#edit = this.#following;
      if (this.#edit === undefined) return;
      this.#following = this.#edits.next().value;
      if (this.#following === undefined) return;
      sign = compareKeys(this.#format.order, this.#edit.key, this.#following.key, this.#store);
    }
    if (sign > 0) throw new RangeError('Edits must be sorted by key. Pass them through an EntrySorter first.');
  }
}

/** The new root. Of several edits to one key, the last counts. */
export function* applyEdits(store: ChunkWriter, format: TreeFormat, root: Node, edits: Iterable<Edit>): Steps<Node> {
  const iterator = edits[Symbol.iterator]();
  try {
    return yield* new EditPass(store, format, iterator).run(root);
  } finally {
    iterator.return?.();
  }
}
