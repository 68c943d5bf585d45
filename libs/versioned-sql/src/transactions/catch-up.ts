import { isDeepStrictEqual } from 'node:util';
import { mergeRootsInSteps, type RootValue, type Steps } from '@rowhouse/history';
import { serializationFailure } from '../errors.ts';
import type { Snapshot } from '../repositories/snapshot.ts';
import { sqlCompiler } from '../sql-compiler.ts';
import type { Workspace } from './workspace.ts';

const CLASH = 'this transaction conflicts with a committed transaction from another client';

function* combineRoots(base: RootValue, published: RootValue, own: RootValue): Steps<RootValue> {
  if (own.address === base.address) return published;
  if (published.address === base.address) return own;
  const side = (root: RootValue) => ({ root, source: root.address });
  const outcome = yield* mergeRootsInSteps(
    { base: side(base), ours: side(published), theirs: side(own) },
    { compiler: sqlCompiler },
  );
  if (outcome.kind === 'clean') return outcome.root;
  throw serializationFailure(outcome.kind === 'refused' ? `${CLASH} (${outcome.message})` : CLASH);
}

function combineWhole<Part>(base: Part, published: Part, own: Part): Part {
  if (isDeepStrictEqual(own, base)) return published;
  if (isDeepStrictEqual(published, base)) return own;
  throw serializationFailure(CLASH);
}

/** Lays a workspace's changes over a newer snapshot, by a three-way merge. Any conflict fails the transaction. */
export function* catchUp(workspace: Workspace, snapshot: Snapshot): Steps<void> {
  const latest = snapshot.branch(workspace.branch as string);
  if (!latest) throw serializationFailure(`another client deleted or renamed the branch ${workspace.branch}`);
  const { start } = workspace;
  if (latest === start) {
    workspace.snapshot = snapshot;
    return;
  }
  if (!workspace.touched) {
    workspace.restart(snapshot, latest, latest);
    return;
  }
  const own = workspace.state;
  workspace.restart(snapshot, latest, {
    head: combineWhole(start.head, latest.head, own.head),
    staged: yield* combineRoots(start.staged, latest.staged, own.staged),
    working: yield* combineRoots(start.working, latest.working, own.working),
    merge: combineWhole(start.merge, latest.merge, own.merge),
    rebase: combineWhole(start.rebase, latest.rebase, own.rebase),
  });
}
