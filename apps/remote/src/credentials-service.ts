import type { ServiceImpl } from '@connectrpc/connect';
import { type Platform, PlatformError } from '@rowhouse/platform';
import type { CredentialsService } from '@rowhouse/remotes/protocol';
import { Caller } from './caller.ts';

export function credentialsService(platform: Platform): ServiceImpl<typeof CredentialsService> {
  return {
    async whoAmI(_, context) {
      const { actor, signInAdvice } = await Caller.of(platform, context);
      if (!actor) throw new PlatformError('UNAUTHENTICATED', `No account has this key.\n${signInAdvice}`);
      // `dolt login` takes these as the author of later commits, so neither may be empty.
      const { hostname } = new URL(platform.config.baseUrl);
      return {
        username: actor.name,
        displayName: actor.displayName || actor.name,
        emailAddress: actor.email || `${actor.name}@${hostname}`,
      };
    },
  };
}
