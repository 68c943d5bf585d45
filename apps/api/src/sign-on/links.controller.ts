import {
  type Actor,
  found,
  labelOf,
  linkPerson,
  type Platform,
  PlatformError,
  Provider,
  unlink,
} from '@rowhouse/platform';
import { linkRoutes } from '../contract/sign-on.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { signInSecret, startSignIn } from '../http/sign-in-cookie.ts';
import { startAttempt } from './attempt-cookie.ts';

export function providerNamed(name: string): Provider {
  const provider = Object.values(Provider).find((known) => known === name);
  return found(provider, `There is no provider ${name}. Use oidc, saml or ldap.`);
}

@Serves(linkRoutes)
export class LinksController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listSignOnLinks({ actor }: Call<'listSignOnLinks'>): Reply<'listSignOnLinks'> {
    const { prisma, config } = this.platform;
    const links = await prisma.signOnLink.findMany({ where: { userId: actor.id }, orderBy: { createdAt: 'asc' } });
    return { data: links.map((link) => ({ ...link, label: labelOf(config, link.provider) })) };
  }

  async startLink({ actor, body, request, reply }: Call<'startLink'>): Reply<'startLink'> {
    await this.confirm(actor, body.password, request.ip);
    const intent = { provider: body.provider, returnTo: '/settings/security', linkUserId: actor.id };
    return { data: { url: await startAttempt(this.platform, reply, intent) } };
  }

  async linkDirectory({ actor, body, request }: Call<'linkDirectory'>): Reply<'linkDirectory'> {
    const { auth, providers, prisma, config } = this.platform;
    await this.confirm(actor, body.password, request.ip);
    const person = await auth.passwords.guessing(`link ${actor.id}`, request.ip, () =>
      providers.ask('ldap', (ldap) => ldap.personWith(body.login, body.directoryPassword)),
    );
    if (!person)
      throw new PlatformError('PERMISSION_DENIED', `Wrong user name or password for ${labelOf(config, 'ldap')}.`);
    await linkPerson(prisma, config, actor.id, person);
  }

  async deleteSignOnLink({ actor, params, request, reply }: Call<'deleteSignOnLink'>): Reply<'deleteSignOnLink'> {
    await unlink(this.platform.prisma, this.platform.config, actor, actor.id, providerNamed(params.provider));
    if (signInSecret(request)) await startSignIn(this.platform, reply, actor.id);
  }

  /** A link is a new way in, so a stolen cookie or token must not be enough to add one. */
  private async confirm({ id, name }: Actor, password: string | undefined, clientAddress: string): Promise<void> {
    const { prisma, auth } = this.platform;
    const OR = [{ passwordHash: { not: null } }, { signOnLinks: { some: { provider: Provider.ldap } } }];
    if (await prisma.account.count({ where: { id, OR } }))
      await auth.confirmPassword(name, password ?? '', clientAddress);
  }
}
