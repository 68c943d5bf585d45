import { addSignUpRule, type Platform, removeSignUpRule } from '@rowhouse/platform';
import { signUpRuleRoutes } from '../contract/identity.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

@Serves(signUpRuleRoutes)
export class SignUpRulesController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async adminListSignUpRules(): Reply<'adminListSignUpRules'> {
    const { prisma, config } = this.platform;
    const data = await prisma.signUpRule.findMany({ orderBy: { pattern: 'asc' } });
    return { data, meta: { openToAll: config.openSignUp } };
  }

  async adminAddSignUpRule({ actor, body }: Call<'adminAddSignUpRule'>): Reply<'adminAddSignUpRule'> {
    return { data: await addSignUpRule(this.platform.prisma, actor, body.pattern) };
  }

  adminRemoveSignUpRule({ actor, params }: Call<'adminRemoveSignUpRule'>): Reply<'adminRemoveSignUpRule'> {
    return removeSignUpRule(this.platform.prisma, actor, params.id);
  }
}
