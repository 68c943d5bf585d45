import type { Actor } from '../accounts/actor.ts';
import { organizationNamed, teamNamed } from '../accounts/organizations.ts';
import { found } from '../errors.ts';
import { recordEvent } from '../events/events.ts';
import type { Prisma, PrismaClient } from '../generated/client.ts';
import { type Queries, unlessDuplicate } from '../store/prisma.ts';

const WITH_TEAM = { team: { include: { organization: true } } } as const;

export type DetailedGroupRule = Prisma.GroupRuleGetPayload<{ include: typeof WITH_TEAM }>;
type User = { readonly id: number; readonly name: string };

/** Only the provider that was used last counts. One that the user has stopped using would vouch for ever. */
async function groupsOf(tx: Queries, userId: number): Promise<string[]> {
  const link = await tx.signOnLink.findFirst({ where: { userId }, orderBy: { lastUsedAt: 'desc' } });
  return link ? JSON.parse(link.groupNames) : [];
}

function recordSeat(tx: Queries, what: string, { team }: Pick<DetailedGroupRule, 'team'>, user: User): Promise<void> {
  const details = { organization: team.organization.name, team: team.name, user: user.name, cause: 'group rule' };
  return recordEvent(tx, { kind: `team.member_${what}`, actorId: null, details });
}

/** Gives and takes the seats that rules decide. A seat or a membership that a person gave is left alone. */
export async function applyGroupRules(tx: Queries, user: User): Promise<void> {
  const userId = user.id;
  const groups = new Set(await groupsOf(tx, userId));
  const rules = (await listGroupRules(tx)).filter(({ groupName }) => groups.has(groupName));
  const due = new Map(rules.map((rule) => [rule.teamId, rule]));
  for (const seat of await tx.teamMember.findMany({ where: { userId }, include: WITH_TEAM })) {
    if (due.delete(seat.teamId) || !seat.fromGroup) continue;
    await tx.teamMember.deleteMany({ where: { userId, teamId: seat.teamId } });
    await recordSeat(tx, 'removed', seat, user);
  }
  for (const [teamId, rule] of due) {
    const membership = { organizationId: rule.team.organizationId, userId, role: 'member', fromGroup: true } as const;
    await tx.membership.createMany({ data: membership, skipDuplicates: true });
    await tx.teamMember.createMany({ data: { teamId, userId, fromGroup: true }, skipDuplicates: true });
    await recordSeat(tx, 'added', rule, user);
  }
  // A member reads all of an organization's databases, so the membership goes with the last seat.
  const seatless = { teams: { none: { members: { some: { userId } } } } };
  const where = { userId, fromGroup: true, organization: seatless };
  for (const { organizationId, organization } of await tx.membership.findMany({
    where,
    include: { organization: true },
  })) {
    await tx.membership.deleteMany({ where: { userId, organizationId } });
    const details = { organization: organization.name, user: user.name, cause: 'group rule' };
    await recordEvent(tx, { kind: 'member.removed', actorId: null, details });
  }
}

export function listGroupRules(prisma: Queries): Promise<DetailedGroupRule[]> {
  return prisma.groupRule.findMany({ include: WITH_TEAM, orderBy: [{ groupName: 'asc' }, { id: 'asc' }] });
}

function recordRule(tx: Queries, what: string, actor: Actor, { groupName, team }: DetailedGroupRule): Promise<void> {
  const details = { group: groupName, organization: team.organization.name, team: team.name };
  return recordEvent(tx, { kind: `group_rule.${what}`, actorId: actor.id, details });
}

/** A transaction for each user, since one for a large group would hold up every other writer. */
async function applyToGroup(prisma: PrismaClient, groupName: string): Promise<void> {
  const links = await prisma.signOnLink.findMany({
    select: { groupNames: true, user: { select: { id: true, name: true } } },
  });
  for (const { groupNames, user } of links) {
    if (JSON.parse(groupNames).includes(groupName)) await prisma.$transaction((tx) => applyGroupRules(tx, user));
  }
}

export async function addGroupRule(
  prisma: PrismaClient,
  actor: Actor,
  { group, organization, team }: { group: string; organization: string; team: string },
): Promise<DetailedGroupRule> {
  const rule = await prisma.$transaction(async (tx) => {
    const { id: teamId } = await teamNamed(tx, await organizationNamed(tx, organization), team);
    const made = tx.groupRule.create({ data: { groupName: group.toLowerCase(), teamId }, include: WITH_TEAM });
    const stored = await unlessDuplicate(made, `${group} already has seats on ${organization}/${team}.`);
    await recordRule(tx, 'added', actor, stored);
    return stored;
  });
  await applyToGroup(prisma, rule.groupName);
  return rule;
}

export async function removeGroupRule(prisma: PrismaClient, actor: Actor, id: number): Promise<void> {
  const { groupName } = await prisma.$transaction(async (tx) => {
    const rule = found(
      await tx.groupRule.findUnique({ where: { id }, include: WITH_TEAM }),
      `There is no group rule ${id}.`,
    );
    await tx.groupRule.deleteMany({ where: { id } });
    await recordRule(tx, 'removed', actor, rule);
    return rule;
  });
  await applyToGroup(prisma, groupName);
}

/** The groups of those who signed in lately, to suggest to an administrator. */
export async function groupsSeen(prisma: Queries): Promise<string[]> {
  const links = await prisma.signOnLink.findMany({
    select: { groupNames: true },
    orderBy: { lastUsedAt: 'desc' },
    take: 200,
  });
  return [...new Set(links.flatMap(({ groupNames }): string[] => JSON.parse(groupNames)))].sort().slice(0, 500);
}
