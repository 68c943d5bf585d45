import type { Address, WrittenFile } from '@rowhouse/chunks';
import type { Actor } from '../accounts/actor.ts';
import type { Queries } from '../store/prisma.ts';
import type { Snapshot } from './snapshot.ts';

/** Refs that Rowhouse keeps for itself, such as those that hold a pull request's commits. No push may change them. */
export const SERVER_REF_PREFIX = 'refs/internal/pulls/';

/** `null` is no ref at all. A tag's ref holds the address of the tag, not of its commit. */
export interface RefChange {
  readonly ref: string;
  readonly before: Address | null;
  readonly after: Address | null;
}

export type RefChangeKind = 'create' | 'delete' | 'fast-forward' | 'rewrite';

export interface ClassedChange extends RefChange {
  readonly kind: RefChangeKind;
}

/** Only `merge`, which is a pull request's, may move a branch that requires one. */
export type RefSource = 'push' | 'merge' | 'api' | 'import' | 'sql';

export interface RefMove {
  readonly databaseId: number;
  readonly actor: Actor;
  readonly source: RefSource;
  /** The snapshot that the changes were worked out on. */
  readonly base: Snapshot;
  /** All or none are made. Each is made only if its ref is still at `before`. */
  readonly changes: readonly RefChange[];
  /** Other refs that must not have moved. */
  readonly expect?: readonly { readonly ref: string; readonly at: Address | null }[];
  /** From `HostedStore.stage`. They are stored or deleted, whatever the outcome. */
  readonly files?: readonly WrittenFile[];
  /** More writes, for the transaction that moves the root. If it throws, nothing moves. */
  readonly within?: (tx: Queries) => Promise<unknown>;
}

export type MoveOutcome =
  | { readonly moved: true; readonly root: Address }
  /** `ref` was no longer where the caller expected it. */
  | { readonly moved: false; readonly ref: string };
