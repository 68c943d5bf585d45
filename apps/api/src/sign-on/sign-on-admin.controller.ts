import {
  addGroupRule,
  callbackUrlOf,
  type DetailedGroupRule,
  entityIdOf,
  groupsSeen,
  listGroupRules,
  type Platform,
  providersOf,
  removeGroupRule,
  SIGN_ON_FAILED,
  unlink,
  userNamed,
} from '@rowhouse/platform';
import { signOnAdminRoutes } from '../contract/sign-on.ts';
import type { Call, Data, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { providerNamed } from './links.controller.ts';

const WEEK_MS = 7 * 24 * 3_600_000;

function present({ id, groupName, team }: DetailedGroupRule): Data<'adminListGroupRules'> {
  return { id, group: groupName, organization: team.organization.name, team: team.name };
}

@Serves(signOnAdminRoutes)
export class SignOnAdminController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async adminGetSignOn(): Reply<'adminGetSignOn'> {
    const { prisma, config } = this.platform;
    const where = { kind: SIGN_ON_FAILED, createdAt: { gt: new Date(Date.now() - WEEK_MS) } };
    const failures = await prisma.event.findMany({ where, orderBy: { id: 'desc' }, take: 20 });
    const providers = providersOf(config).map(async ({ provider, label }) => ({
      provider,
      label,
      users: await prisma.signOnLink.count({ where: { provider } }),
    }));
    return {
      data: {
        providers: await Promise.all(providers),
        callbackUrl: callbackUrlOf(config),
        samlEntityId: entityIdOf(config),
        required: config.signOn.required,
        allowedGroups: config.signOn.allowedGroups,
        groupsSeen: await groupsSeen(prisma),
        failures: failures.map(({ id, createdAt, details }) => ({ id, createdAt, ...JSON.parse(details) })),
      },
    };
  }

  async adminCheckProvider({ body }: Call<'adminCheckProvider'>): Reply<'adminCheckProvider'> {
    return { data: await this.platform.providers.check(body.provider) };
  }

  async adminListGroupRules(): Reply<'adminListGroupRules'> {
    return { data: (await listGroupRules(this.platform.prisma)).map(present) };
  }

  async adminAddGroupRule({ actor, body }: Call<'adminAddGroupRule'>): Reply<'adminAddGroupRule'> {
    return { data: present(await addGroupRule(this.platform.prisma, actor, body)) };
  }

  adminRemoveGroupRule({ actor, params }: Call<'adminRemoveGroupRule'>): Reply<'adminRemoveGroupRule'> {
    return removeGroupRule(this.platform.prisma, actor, params.id);
  }

  async adminDeleteSignOnLink({ actor, params }: Call<'adminDeleteSignOnLink'>): Reply<'adminDeleteSignOnLink'> {
    const { prisma, config } = this.platform;
    await unlink(prisma, config, actor, (await userNamed(prisma, params.name)).id, providerNamed(params.provider));
  }
}
