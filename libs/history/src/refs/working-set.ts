import { type Address, type ChunkReader, type ChunkWriter, requireChunk } from '@rowhouse/chunks';
import { corruptMessage, MessageBuilder, type MessageTable, type Offset, readMessage } from '@rowhouse/prolly';
import type { Person } from '../commits/commit.ts';

/** A merge, cherry-pick or revert that has not been committed yet. */
export interface MergeState {
  readonly kind: 'merge' | 'cherry-pick' | 'revert';
  /** The working root to restore on abort. */
  readonly preWorking: Address;
  /** The commit being merged, and how the user named it. */
  readonly from: Address;
  readonly fromSpec: string;
  /** Tables with schema conflicts. */
  readonly unmergeable: readonly string[];
  /** The head to restore on abort. */
  readonly preHead?: Address;
  /** Hashes of the commits still to apply. */
  readonly pending?: readonly string[];
}

const EMPTY_COMMIT_POLICIES = ['error', 'drop', 'keep', 'stop'] as const;
export type EmptyCommitPolicy = (typeof EMPTY_COMMIT_POLICIES)[number];

export interface RebaseState {
  readonly preWorking: Address;
  readonly branch: string;
  readonly onto: Address;
  readonly onEmpty: EmptyCommitPolicy;
  readonly onBecomesEmpty: EmptyCommitPolicy;
  /** The `rebase_order` of the last step tried. */
  readonly lastStep: number;
  readonly started: boolean;
  readonly skipVerification: boolean;
}

/** A branch's uncommitted state. */
export interface WorkingSet {
  readonly working: Address;
  readonly staged: Address;
  readonly merge?: MergeState;
  readonly rebase?: RebaseState;
  /** Who wrote it last. The time is in Unix seconds. */
  readonly note?: Person & { readonly message: string; readonly time: number };
}

function requiredAddress(message: MessageTable, slot: number): Address {
  const address = message.address(slot);
  if (!address) throw corruptMessage('a working set lacks an address');
  return address;
}

export function decodeWorkingSet(chunk: Uint8Array): WorkingSet {
  const message = readMessage(chunk, 'WRST', 8);
  const working = requiredAddress(message, 0);
  const merge = message.table(6, 8);
  const rebase = message.table(7, 8);
  return {
    working,
    staged: message.address(1) ?? working,
    merge: merge && {
      kind: merge.bool(4) ? 'cherry-pick' : merge.bool(5) ? 'revert' : 'merge',
      preWorking: requiredAddress(merge, 0),
      from: requiredAddress(merge, 1),
      fromSpec: merge.string(2),
      unmergeable: merge.strings(3),
      preHead: merge.address(6),
      pending: merge.strings(7),
    },
    rebase: rebase && {
      preWorking: requiredAddress(rebase, 0),
      branch: rebase.string(1),
      onto: requiredAddress(rebase, 2),
      onEmpty: EMPTY_COMMIT_POLICIES[rebase.u8(3)] ?? 'error',
      onBecomesEmpty: EMPTY_COMMIT_POLICIES[rebase.u8(4)] ?? 'error',
      lastStep: rebase.f32(5),
      started: rebase.bool(6),
      skipVerification: rebase.bool(7),
    },
    note: message.has(2)
      ? { name: message.string(2), email: message.string(3), message: message.string(4), time: message.number(5) }
      : undefined,
  };
}

export function readWorkingSet(store: ChunkReader, address: Address): WorkingSet {
  return decodeWorkingSet(requireChunk(store, address));
}

const builder = new MessageBuilder();

export function writeWorkingSet(store: ChunkWriter, set: WorkingSet): Address {
  const { note } = set;
  const working = builder.address(set.working);
  const staged = builder.address(set.staged);
  const merge = set.merge ? writeMergeState(set.merge) : 0;
  const rebase = set.rebase ? writeRebaseState(set.rebase) : 0;
  const texts = note ? [note.name, note.email, note.message].map((text) => builder.string(text)) : [];
  builder.startTable().addOffset(0, working).addOffset(1, staged).addOffset(6, merge).addOffset(7, rebase);
  if (note) builder.addOffset(2, texts[0]).addOffset(3, texts[1]).addOffset(4, texts[2]).add64(5, note.time);
  return store.put(builder.finish(builder.endTable(), 'WRST'));
}

function writeMergeState(merge: MergeState): Offset {
  const preWorking = builder.address(merge.preWorking);
  const from = builder.address(merge.from);
  const fromSpec = builder.string(merge.fromSpec);
  const unmergeable = builder.strings(merge.unmergeable);
  const preHead = merge.preHead ? builder.address(merge.preHead) : 0;
  const pending = merge.pending?.length ? builder.strings(merge.pending) : 0;
  return builder
    .startTable()
    .addOffset(0, preWorking)
    .addOffset(1, from)
    .addOffset(2, fromSpec)
    .addOffset(3, unmergeable)
    .addBool(4, merge.kind === 'cherry-pick')
    .addBool(5, merge.kind === 'revert')
    .addOffset(6, preHead)
    .addOffset(7, pending)
    .endTable();
}

function writeRebaseState(rebase: RebaseState): Offset {
  const preWorking = builder.address(rebase.preWorking);
  const onto = builder.address(rebase.onto);
  const branch = builder.string(rebase.branch);
  return builder
    .startTable()
    .addOffset(0, preWorking)
    .addOffset(1, branch)
    .addOffset(2, onto)
    .addU8(4, EMPTY_COMMIT_POLICIES.indexOf(rebase.onBecomesEmpty))
    .addU8(3, EMPTY_COMMIT_POLICIES.indexOf(rebase.onEmpty))
    .addF32(5, rebase.lastStep)
    .addBool(6, rebase.started)
    .addBool(7, rebase.skipVerification)
    .endTable();
}
