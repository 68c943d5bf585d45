import type { Address } from '@rowhouse/chunks';
import { branchRef, refNameProblem, spellingsOf, tagRef } from '@rowhouse/history';
import { type Access, fullName, requireRole } from '../access/access.ts';
import { found, PlatformError } from '../errors.ts';
import type { RefMove } from '../hosted/ref-change.ts';
import type { Platform } from '../platform.ts';
import { historyTask } from '../reading/tasks.ts';
import { DatabaseView } from '../reading/view.ts';
import { personOf, untilMoved } from './retry.ts';

export function checkRefName(kind: 'branch' | 'tag', name: string): void {
  const problem = name.length > 255 ? 'it is longer than 255 characters' : refNameProblem(name);
  if (!problem) return;
  const example = kind === 'branch' ? 'fix-prices' : 'v1.2';
  throw new PlatformError(
    'VALIDATION_FAILED',
    `"${name}" is not a valid ${kind} name: ${problem}. Use a name such as "${example}".`,
  );
}

/** Dolt's SQL finds branches in any case, so two that differ only in case would hide each other. */
export function checkNewBranch(view: DatabaseView, name: string): void {
  checkRefName('branch', name);
  const { branches } = view.refs;
  const twin = spellingsOf(name, (start) => branches.anyStartsWith(start)).find((spelling) => branches.has(spelling));
  if (twin)
    throw new PlatformError(
      'CONFLICT',
      `${fullName(view.database)} already has a branch ${twin}. Choose another name.`,
    );
}

export type PlannedMove<T> = Omit<RefMove, 'databaseId' | 'actor' | 'source' | 'base'> & {
  readonly source?: RefMove['source'];
  readonly result: T;
};

/** Makes the move that `plan` works out, and plans again whenever a ref that it relied on has moved meanwhile. */
export function changeRefs<T>(
  platform: Platform,
  access: Access,
  plan: (view: DatabaseView) => Promise<PlannedMove<T>>,
): Promise<T> {
  const actor = requireRole(access, 'read', 'change it');
  return untilMoved(async () => {
    const view = await DatabaseView.open(platform, access.database);
    const { result, source = 'api', ...move } = await plan(view);
    const outcome = await platform.hosted.moveRefs({
      ...move,
      databaseId: access.database.id,
      actor,
      source,
      base: view.snapshot,
    });
    return outcome.moved ? { result } : undefined;
  }).then(({ result }) => result);
}

/** Gives an empty database its default branch, at a commit without tables. */
export function initializeDatabase(platform: Platform, access: Access): Promise<Address> {
  const author = personOf(requireRole(access, 'write', 'make its first commit'));
  return changeRefs(platform, access, async (view) => {
    if (view.defaultBranch) return { changes: [], result: view.branch(view.defaultBranch) };
    const branch = access.database.defaultBranch;
    const { commit, files } = await platform.pool.run(historyTask('stageFirstCommit'), {
      snapshots: view.snapshots,
      author,
      branch,
    });
    return { changes: [{ ref: branchRef(branch), before: null, after: commit }], files, result: commit };
  });
}

export function createBranch(platform: Platform, access: Access, name: string, from: string): Promise<Address> {
  return changeRefs(platform, access, async (view) => {
    checkNewBranch(view, name);
    const commit = await view.resolve(from);
    return { changes: [{ ref: branchRef(name), before: null, after: commit }], result: commit };
  });
}

export function deleteBranch(platform: Platform, access: Access, name: string): Promise<void> {
  return changeRefs(platform, access, async (view) => {
    const before = view.branch(name);
    if (name === view.defaultBranch) {
      throw new PlatformError(
        'UNPROCESSABLE',
        `${name} is the default branch. Choose another in the settings before deleting it.`,
      );
    }
    return { changes: [{ ref: branchRef(name), before, after: null }], result: undefined };
  });
}

export interface NewTag {
  readonly name: string;
  readonly from: string;
  readonly message: string;
}

export async function planTag(platform: Platform, access: Access, view: DatabaseView, { name, from, message }: NewTag) {
  const tagger = personOf(requireRole(access, 'write', 'make a tag'));
  checkRefName('tag', name);
  if (view.refs.tags.has(name)) {
    throw new PlatformError('CONFLICT', `${fullName(view.database)} already has a tag ${name}. Choose another name.`);
  }
  const at = await view.at(from);
  const { tag, files } = await platform.pool.run(historyTask('stageTag'), { ...at, tagger, message });
  return { changes: [{ ref: tagRef(name), before: null, after: tag }], files, result: { tag, commit: at.commit } };
}

export async function createTag(platform: Platform, access: Access, tag: NewTag): Promise<Address> {
  return (await changeRefs(platform, access, (view) => planTag(platform, access, view, tag))).tag;
}

export function deleteTag(platform: Platform, access: Access, name: string): Promise<void> {
  return changeRefs(platform, access, async (view) => ({
    changes: [
      { ref: tagRef(name), before: found(view.refs.tags.get(name), `There is no tag ${name} here.`), after: null },
    ],
    result: undefined,
    async within(tx) {
      if (!(await tx.release.findFirst({ where: { databaseId: access.database.id, tag: name } }))) return;
      throw new PlatformError('CONFLICT', `The tag ${name} has a release. Delete the release first.`);
    },
  }));
}

export function freeBranchName(view: DatabaseView, wanted: string): string {
  let name = wanted;
  for (let suffix = 2; view.refs.branches.has(name); suffix++) name = `${wanted}-${suffix}`;
  return name;
}
