import {
  changed,
  checkRefName,
  type Platform,
  PlatformError,
  recordOn,
  teamNamed,
  userNamed,
} from '@rowhouse/platform';
import { accessRoutes } from '../contract/databases.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

@Serves(accessRoutes)
export class AccessController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listCollaborators({ access }: Call<'listCollaborators'>): Reply<'listCollaborators'> {
    const rows = await this.platform.prisma.collaborator.findMany({
      where: { databaseId: access.database.id },
      include: { user: true },
      orderBy: { user: { name: 'asc' } },
    });
    return { data: rows.map(({ user, role }) => ({ username: user.name, displayName: user.displayName, role })) };
  }

  putCollaborator({ access, params, body: { role } }: Call<'putCollaborator'>): Reply<'putCollaborator'> {
    return this.platform.prisma.$transaction(async (tx) => {
      const user = await userNamed(tx, params.name);
      if (user.id === access.database.ownerId) {
        throw new PlatformError('UNPROCESSABLE', `${user.name} owns this database, and so is always its admin.`);
      }
      const key = { databaseId: access.database.id, userId: user.id };
      await tx.collaborator.upsert({ where: { databaseId_userId: key }, create: { ...key, role }, update: { role } });
      await recordOn(tx, access, 'collaborator.set', { user: user.name, role });
      return { data: { username: user.name, displayName: user.displayName, role } };
    });
  }

  deleteCollaborator({ access, params }: Call<'deleteCollaborator'>): Reply<'deleteCollaborator'> {
    return this.platform.prisma.$transaction(async (tx) => {
      const user = await userNamed(tx, params.name);
      const removed = await tx.collaborator.deleteMany({ where: { databaseId: access.database.id, userId: user.id } });
      changed(removed, `${user.name} is not a collaborator here.`);
      await recordOn(tx, access, 'collaborator.removed', { user: user.name });
    });
  }

  async listTeamGrants({ access }: Call<'listTeamGrants'>): Reply<'listTeamGrants'> {
    const rows = await this.platform.prisma.teamGrant.findMany({
      where: { databaseId: access.database.id },
      include: { team: true },
      orderBy: { team: { name: 'asc' } },
    });
    return { data: rows.map(({ team, role }) => ({ team: team.name, role })) };
  }

  putTeamGrant({ access, params, body: { role } }: Call<'putTeamGrant'>): Reply<'putTeamGrant'> {
    return this.platform.prisma.$transaction(async (tx) => {
      const team = await teamNamed(tx, access.database.owner, params.team);
      const key = { databaseId: access.database.id, teamId: team.id };
      await tx.teamGrant.upsert({ where: { databaseId_teamId: key }, create: { ...key, role }, update: { role } });
      await recordOn(tx, access, 'collaborator.set', { team: team.name, role });
      return { data: { team: team.name, role } };
    });
  }

  deleteTeamGrant({ access, params }: Call<'deleteTeamGrant'>): Reply<'deleteTeamGrant'> {
    return this.platform.prisma.$transaction(async (tx) => {
      const team = await teamNamed(tx, access.database.owner, params.team);
      const removed = await tx.teamGrant.deleteMany({ where: { databaseId: access.database.id, teamId: team.id } });
      changed(removed, `The team ${team.name} has no role here.`);
      await recordOn(tx, access, 'collaborator.removed', { team: team.name });
    });
  }

  async listProtections({ access }: Call<'listProtections'>): Reply<'listProtections'> {
    const where = { databaseId: access.database.id };
    return { data: await this.platform.prisma.branchProtection.findMany({ where, orderBy: { branch: 'asc' } }) };
  }

  putProtection({ access, params: { branch }, body }: Call<'putProtection'>): Reply<'putProtection'> {
    checkRefName('branch', branch);
    const key = { databaseId: access.database.id, branch };
    // Approvals and checks mean nothing if a push can go around them.
    const rules = {
      ...body,
      requirePullRequest: body.requirePullRequest || body.requiredApprovals > 0 || body.requireChecks,
    };
    return this.platform.prisma.$transaction(async (tx) => {
      const where = { databaseId_branch: key };
      const data = await tx.branchProtection.upsert({ where, create: { ...key, ...rules }, update: rules });
      await recordOn(tx, access, 'protection.set', { branch, ...rules });
      return { data };
    });
  }

  deleteProtection({ access, params: { branch } }: Call<'deleteProtection'>): Reply<'deleteProtection'> {
    return this.platform.prisma.$transaction(async (tx) => {
      const removed = await tx.branchProtection.deleteMany({ where: { databaseId: access.database.id, branch } });
      changed(removed, `The branch ${branch} is not protected.`);
      await recordOn(tx, access, 'protection.removed', { branch });
    });
  }
}
