import { found } from '../errors.ts';
import type { Account, MemberRole, Team } from '../generated/client.ts';
import type { Queries } from '../store/prisma.ts';
import type { Actor } from './actor.ts';

export async function organizationNamed(prisma: Queries, name: string): Promise<Account> {
  const organization = await prisma.account.findFirst({ where: { name, kind: 'organization' } });
  return found(organization, `There is no organization ${name}. Check the spelling.`);
}

export async function memberRoleIn(
  prisma: Queries,
  actor: Actor | null,
  organization: Account,
): Promise<MemberRole | null> {
  if (!actor) return null;
  if (actor.isSuperAdmin) return 'owner';
  const membership = await prisma.membership.findFirst({
    where: { organizationId: organization.id, userId: actor.id },
  });
  return membership?.role ?? null;
}

export async function teamNamed(prisma: Queries, organization: Account, name: string): Promise<Team> {
  const team = await prisma.team.findFirst({ where: { organizationId: organization.id, name } });
  return found(team, `${organization.name} has no team ${name}. Check the spelling.`);
}
