import type { Address } from '@rowhouse/chunks';
import type { Access } from '../access/access.ts';
import { roleOn } from '../access/roles.ts';
import { isSuperAdmin } from '../accounts/actor.ts';
import { found } from '../errors.ts';
import type { Prisma } from '../generated/client.ts';
import { type RefChange, SERVER_REF_PREFIX } from '../hosted/ref-change.ts';
import type { Platform } from '../platform.ts';
import type { Sides } from '../reading/diffs.ts';
import { DatabaseView } from '../reading/view.ts';
import type { Queries } from '../store/prisma.ts';

export const PULL_DETAILS = { author: true, fromDatabase: { include: { owner: true } } } as const;

export type DetailedPull = Prisma.PullGetPayload<{ include: typeof PULL_DETAILS }>;

export async function findPull(prisma: Queries, { database }: Access, number: number): Promise<DetailedPull> {
  const pull = await prisma.pull.findFirst({ where: { databaseId: database.id, number }, include: { author: true } });
  const row = found(pull, `There is no such pull request: ${number}. Check the number.`);
  const id = row.fromDatabaseId;
  if (id === null || id === database.id) return { ...row, fromDatabase: id === null ? null : database };
  return { ...row, fromDatabase: await prisma.database.findFirst({ where: { id }, include: { owner: true } }) };
}

/** The two commits that a pull request stands for. An open one follows its branches, for as long as they exist. */
export interface PullSides extends Sides {
  readonly pull: DetailedPull;
  readonly target: DatabaseView;
  /** Absent when the fork is gone, or the author may no longer read it. */
  readonly source: DatabaseView | undefined;
  readonly headExists: boolean;
  readonly baseExists: boolean;
}

async function sourceOf(
  platform: Platform,
  target: DatabaseView,
  pull: DetailedPull,
): Promise<DatabaseView | undefined> {
  const { fromDatabase, author } = pull;
  if (!fromDatabase) return undefined;
  if (fromDatabase.id === target.database.id) return target;
  // Otherwise a pull request would keep showing a database to someone who has been shut out of it.
  const person = { id: author.id, isSuperAdmin: isSuperAdmin(author, platform.config) };
  const role = await roleOn(platform.prisma, person, fromDatabase);
  return role ? DatabaseView.open(platform, fromDatabase) : undefined;
}

export async function sidesOf(platform: Platform, target: DatabaseView, pull: DetailedPull): Promise<PullSides> {
  const source = await sourceOf(platform, target, pull);
  const [head, base] = [source?.refs.branches.get(pull.fromBranch), target.refs.branches.get(pull.toBranch)];
  const open = pull.state === 'open';
  return {
    pull,
    target,
    source,
    head: (open && head) || (pull.headCommit as Address),
    base: (open && base) || (pull.baseCommit as Address),
    headExists: head !== undefined,
    baseExists: base !== undefined,
    snapshots: open && source && source !== target ? [target.snapshot, source.snapshot] : target.snapshots,
  };
}

export async function loadPull(platform: Platform, access: Access, number: number): Promise<PullSides> {
  const [pull, target] = await Promise.all([
    findPull(platform.prisma, access, number),
    DatabaseView.open(platform, access.database),
  ]);
  return sidesOf(platform, target, pull);
}

/** Refs that keep commits from being collected, so that a pull request can still be read after its branches are gone. */
export function pins(view: DatabaseView, ...commits: Address[]): RefChange[] {
  return [...new Set(commits)]
    .map((commit) => ({ ref: SERVER_REF_PREFIX + commit, before: null, after: commit }))
    .filter(({ ref }) => !view.refs.others.has(ref));
}
