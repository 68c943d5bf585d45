import { finishSignOn, type Platform, PlatformError, RateLimit } from '@rowhouse/platform';
import { signOnRoutes } from '../contract/sign-on.ts';
import type { Call, Reply } from '../http/call.ts';
import { readForm } from '../http/forms.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { startSignIn } from '../http/sign-in-cookie.ts';
import { leaveFailure, startAttempt, takeAttempt } from './attempt-cookie.ts';

/** Such an answer comes from a tile on the provider's own page. */
function isUnasked(form: URLSearchParams): boolean {
  const xml = Buffer.from(form.get('SAMLResponse') ?? '', 'base64');
  return xml.length > 0 && !xml.includes('InResponseTo="_') && !/^[\w-]{43}$/.test(form.get('RelayState') ?? '');
}

@Serves(signOnRoutes)
export class SignOnController {
  /** Each answer costs a call to the provider, or a signature's check. */
  private readonly failures: RateLimit;

  constructor(@InjectPlatform() private readonly platform: Platform) {
    this.failures = new RateLimit('failed sign-ins', platform.config.limits.signInAttempts * 10, 15 * 60_000);
  }

  async startSignOn({ body, reply }: Call<'startSignOn'>): Reply<'startSignOn'> {
    return { data: { url: await startAttempt(this.platform, reply, body) } };
  }

  finishOidc(call: Call<'finishOidc'>): Reply<'finishOidc'> {
    return this.finish(call, new URL(call.request.url, this.platform.config.baseUrl).searchParams);
  }

  async finishSaml(call: Call<'finishSaml'>): Reply<'finishSaml'> {
    const form = await readForm(call.request);
    if (!isUnasked(form)) return this.finish(call, form);
    // Anyone could have posted it, so it is dropped, and the provider is asked afresh.
    call.reply.header('location', await startAttempt(this.platform, call.reply, { provider: 'saml', returnTo: '/' }));
  }

  async getSamlMetadata({ reply }: Call<'getSamlMetadata'>): Reply<'getSamlMetadata'> {
    const metadata = await this.platform.providers.ask('saml', (saml) => saml.metadata());
    reply.type('application/samlmetadata+xml');
    return metadata;
  }

  private async finish(
    { request, reply }: Pick<Call<'finishOidc'>, 'request' | 'reply'>,
    answer: URLSearchParams,
  ): Promise<void> {
    const { config } = this.platform;
    const attempt = takeAttempt(config, request, reply);
    const returnTo = attempt?.returnTo ?? `${config.baseUrl}/`;
    try {
      const refund = this.failures.take(request.ip);
      await startSignIn(this.platform, reply, await finishSignOn(this.platform, attempt, answer));
      refund();
      reply.header('location', returnTo);
    } catch (error) {
      if (!(error instanceof PlatformError)) throw error;
      leaveFailure(reply, error.message);
      const { pathname, search, hash } = new URL(returnTo);
      const again = `${config.baseUrl}/signin?${new URLSearchParams({ redirect: pathname + search })}${hash}`;
      reply.header('location', attempt?.linkUserId ? returnTo : again);
    }
  }
}
