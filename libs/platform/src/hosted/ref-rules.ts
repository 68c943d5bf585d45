import { BRANCH_PREFIX, WORKING_SET_PREFIX } from '@rowhouse/history';
import { type Access, fullName, requireRole } from '../access/access.ts';
import { PlatformError } from '../errors.ts';
import type { BranchProtection } from '../generated/client.ts';
import { type ClassedChange, type RefChange, type RefSource, SERVER_REF_PREFIX } from './ref-change.ts';

/** A reader may open a pull request, for which the server keeps refs. All else takes the write role. */
export function checkRole(access: Access, source: RefSource, changes: readonly RefChange[]): void {
  const ours = changes.filter(({ ref }) => ref.startsWith(SERVER_REF_PREFIX));
  if (ours.length > 0 && (source === 'push' || source === 'sql')) {
    throw new PlatformError('PERMISSION_DENIED', `${ours[0].ref} belongs to Rowhouse. Use a branch or a tag instead.`);
  }
  if (ours.length < changes.length) requireRole(access, 'write', 'change its branches or tags');
}

function needsPullRequest(protection: BranchProtection): boolean {
  return protection.requirePullRequest || protection.requiredApprovals > 0 || protection.requireChecks;
}

function branchRefusal(
  kind: ClassedChange['kind'],
  source: RefSource,
  protection: BranchProtection,
): string | undefined {
  if (kind === 'create') return undefined;
  if (kind === 'delete') {
    return protection.allowDeletion ? undefined : 'it cannot be deleted. An admin can allow that in the settings';
  }
  if (needsPullRequest(protection) && source !== 'merge') {
    return 'it changes only through pull requests. Put your commits on another branch, and open one';
  }
  if (kind === 'rewrite' && !protection.allowForcePush) {
    return 'a force push would drop commits from it. Pull, merge, and push again without --force';
  }
  return undefined;
}

/** Throws if the database's settings forbid one of the changes. They bind its admins too. */
export function checkProtection(
  { database }: Access,
  source: RefSource,
  changes: readonly ClassedChange[],
  protections: readonly BranchProtection[],
): void {
  const byRef = (prefix: string) => new Map(protections.map((rule) => [prefix + rule.branch, rule]));
  const branches = byRef(BRANCH_PREFIX);
  const workingSets = byRef(WORKING_SET_PREFIX);
  const refuse = ({ branch }: BranchProtection, reason: string): never => {
    throw new PlatformError(
      'PERMISSION_DENIED',
      `The branch ${branch} of ${fullName(database)} is protected: ${reason}.`,
    );
  };
  for (const { ref, kind, after } of changes) {
    const protection = branches.get(ref);
    const reason = protection && branchRefusal(kind, source, protection);
    if (protection && reason) refuse(protection, reason);
    const underneath = workingSets.get(ref);
    if (underneath && after !== null && needsPullRequest(underneath)) {
      refuse(underneath, 'it takes no uncommitted changes. Make them on another branch, and open a pull request');
    }
    if (kind === 'delete' && ref === BRANCH_PREFIX + database.defaultBranch) {
      const message = `${database.defaultBranch} is the default branch of ${fullName(database)}. Choose another in the settings before deleting it.`;
      throw new PlatformError('UNPROCESSABLE', message);
    }
  }
}
