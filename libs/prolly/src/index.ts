export { equalBytes, NO_BYTES } from './bytes.ts';
export { EditBuffer, type EditSavepoint } from './edits/edit-buffer.ts';
export { EntrySorter, type SorterOptions } from './edits/entry-sorter.ts';
export { AddressMap } from './maps/address-map.ts';
export { readBlob, writeBlob } from './maps/blob.ts';
export { CLOSURE_FORMAT, closureKey, readClosureKey } from './maps/closure.ts';
export { MessageBuilder, type Offset } from './messages/message-builder.ts';
export { corruptMessage, MessageTable, messageId, readMessage } from './messages/message-reader.ts';
export { ENTRIES_PER_STEP, runSteps, type Steps } from './steps.ts';
export { EntryCursor } from './trees/cursor.ts';
export { type DiffOptions, diffTrees, type EntryChange } from './trees/diff.ts';
export {
  type Bound,
  compareItem,
  compareKeys,
  type Edit,
  type KeyOrder,
  type KeyRange,
  type TreeFormat,
} from './trees/format.ts';
export { type Collision, mergeTrees } from './trees/merge.ts';
export type { Node } from './trees/node.ts';
export { isNodeMessage, nodeReferences } from './trees/references.ts';
export { buildTree, Tree } from './trees/tree.ts';
export { TreeBuilder } from './trees/tree-builder.ts';
export { artifactFormat, rowFormat, TupleDescriptor, type TupleReader } from './tuples/descriptor.ts';
export { Encoding, isAdaptive, isAddressEncoding, isKnownEncoding, type TupleField } from './tuples/encoding.ts';
export {
  conflictId,
  EMPTY_TUPLE,
  equalFields,
  fieldBytes,
  fieldStart,
  keylessId,
  violationId,
} from './tuples/tuple.ts';
export type { TupleBuilder } from './tuples/tuple-builder.ts';
