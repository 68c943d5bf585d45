import {
  changed,
  checkName,
  memberRoleIn,
  organizationNamed,
  type Platform,
  PlatformError,
  type Queries,
  recordEvent,
  unlessDuplicate,
  userNamed,
} from '@rowhouse/platform';
import { presentProfile } from '../accounts/presenters.ts';
import { organizationRoutes } from '../contract/organizations.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

/** Takes the organization's row first, so that two owners cannot each leave, trusting that the other stays. */
async function keepingAnOwner(tx: Queries, organizationId: number, change: () => Promise<unknown>): Promise<void> {
  await tx.$queryRaw`SELECT id FROM Account WHERE id = ${organizationId} FOR UPDATE`;
  await change();
  if (await tx.membership.findFirst({ where: { organizationId, role: 'owner' } })) return;
  throw new PlatformError('CONFLICT', 'An organization must keep an owner. Make someone else an owner first.');
}

@Serves(organizationRoutes)
export class OrganizationsController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listOrganizations({ actor }: Call<'listOrganizations'>): Reply<'listOrganizations'> {
    const memberships = await this.platform.prisma.membership.findMany({
      where: { userId: actor.id },
      include: { organization: true },
      orderBy: { organization: { name: 'asc' } },
    });
    return { data: memberships.map(({ organization, role }) => ({ ...presentProfile(organization), role })) };
  }

  createOrganization({ actor, body }: Call<'createOrganization'>): Reply<'createOrganization'> {
    checkName('organization', body.name);
    return this.platform.prisma.$transaction(async (tx) => {
      const data = { ...body, kind: 'organization', members: { create: { userId: actor.id, role: 'owner' } } } as const;
      const account = await unlessDuplicate(
        tx.account.create({ data }),
        `The name ${body.name} is taken. Choose another.`,
      );
      await recordEvent(tx, { kind: 'organization.created', actorId: actor.id, details: { organization: body.name } });
      return { data: { ...presentProfile(account), role: 'owner' } };
    });
  }

  async getOrganization({ actor, params }: Call<'getOrganization'>): Reply<'getOrganization'> {
    const { prisma } = this.platform;
    const organization = await organizationNamed(prisma, params.organization);
    return { data: { ...presentProfile(organization), role: await memberRoleIn(prisma, actor, organization) } };
  }

  async updateOrganization({ organization, body }: Call<'updateOrganization'>): Reply<'updateOrganization'> {
    const account = await this.platform.prisma.account.update({ where: { id: organization.id }, data: body });
    return { data: { ...presentProfile(account), role: 'owner' } };
  }

  deleteOrganization({ actor, organization: { id, name } }: Call<'deleteOrganization'>): Reply<'deleteOrganization'> {
    return this.platform.prisma.$transaction(async (tx) => {
      if (await tx.database.findFirst({ where: { ownerId: id } })) {
        throw new PlatformError('CONFLICT', `${name} still owns databases. Delete them first.`);
      }
      await tx.account.deleteMany({ where: { id } });
      await recordEvent(tx, { kind: 'organization.deleted', actorId: actor.id, details: { organization: name } });
    });
  }

  async listMembers({ organization }: Call<'listMembers'>): Reply<'listMembers'> {
    const members = await this.platform.prisma.membership.findMany({
      where: { organizationId: organization.id },
      include: { user: true },
      orderBy: { user: { name: 'asc' } },
    });
    return { data: members.map(({ user, role }) => ({ username: user.name, displayName: user.displayName, role })) };
  }

  async putMember({ actor, organization, params, body: { role } }: Call<'putMember'>): Reply<'putMember'> {
    const user = await userNamed(this.platform.prisma, params.name);
    const key = { organizationId: organization.id, userId: user.id };
    await this.platform.prisma.$transaction(async (tx) => {
      await keepingAnOwner(tx, organization.id, () =>
        tx.membership.upsert({
          where: { organizationId_userId: key },
          create: { ...key, role },
          update: { role, fromGroup: false },
        }),
      );
      const details = { organization: organization.name, user: user.name, role };
      await recordEvent(tx, { kind: 'member.set', actorId: actor.id, details });
    });
    return { data: { username: user.name, displayName: user.displayName, role } };
  }

  async deleteMember({ actor, organization, memberRole, params }: Call<'deleteMember'>): Reply<'deleteMember'> {
    const { id: userId, name } = await userNamed(this.platform.prisma, params.name);
    const organizationId = organization.id;
    if (userId !== actor.id && memberRole !== 'owner') {
      throw new PlatformError('PERMISSION_DENIED', `Only owners of ${organization.name} may remove other members.`);
    }
    await this.platform.prisma.$transaction(async (tx) => {
      await keepingAnOwner(tx, organizationId, async () => {
        const removed = await tx.membership.deleteMany({ where: { organizationId, userId } });
        changed(removed, `${name} is not a member of ${organization.name}.`);
      });
      await tx.teamMember.deleteMany({ where: { userId, team: { organizationId } } });
      await tx.collaborator.deleteMany({ where: { userId, database: { ownerId: organizationId } } });
      const details = { organization: organization.name, user: name };
      await recordEvent(tx, { kind: 'member.removed', actorId: actor.id, details });
    });
  }
}
