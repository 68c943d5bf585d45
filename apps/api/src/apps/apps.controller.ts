import {
  answerApp,
  appAsking,
  appsOf,
  authorizedApps,
  deleteApp,
  type KnownApp,
  type Platform,
  registerApp,
  revokeApp,
} from '@rowhouse/platform';
import { appRoutes } from '../contract/apps.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

const present = <App extends KnownApp>(app: App): App & { confidential: boolean } => ({
  ...app,
  confidential: app.secretHash !== null,
});

@Serves(appRoutes)
export class AppsController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listApps({ actor }: Call<'listApps'>): Reply<'listApps'> {
    return { data: (await appsOf(this.platform.prisma, actor)).map(present) };
  }

  async createApp({ actor, body }: Call<'createApp'>): Reply<'createApp'> {
    return { data: present(await registerApp(this.platform.prisma, actor, body)) };
  }

  deleteApp({ actor, params }: Call<'deleteApp'>): Reply<'deleteApp'> {
    return deleteApp(this.platform.prisma, actor, params.client);
  }

  async listAuthorizedApps({ actor }: Call<'listAuthorizedApps'>): Reply<'listAuthorizedApps'> {
    return { data: await authorizedApps(this.platform.prisma, actor) };
  }

  revokeApp({ actor, params }: Call<'revokeApp'>): Reply<'revokeApp'> {
    return revokeApp(this.platform.prisma, actor, params.client);
  }

  async getAuthorization({ query }: Call<'getAuthorization'>): Reply<'getAuthorization'> {
    return { data: await appAsking(this.platform.prisma, query) };
  }

  async answerAuthorization({ actor, body }: Call<'answerAuthorization'>): Reply<'answerAuthorization'> {
    return { data: { url: await answerApp(this.platform.prisma, actor, body, body.approve) } };
  }
}
