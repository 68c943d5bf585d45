import {
  ATTEMPT_LIFETIME_MS,
  type Attempt,
  beginSignOn,
  type Config,
  type Intent,
  openAttempt,
  type Platform,
} from '@rowhouse/platform';
import type { FastifyReply, FastifyRequest } from 'fastify';

const ATTEMPT = 'rowhouse_sign_on';
/** The pages read this one. In the address, anyone could put words of their own on the sign-in page. */
const FAILURE = 'rowhouse_sign_on_failure';

/** A SAML answer is a POST from another site, which a `Lax` cookie would miss. Browsers take `None` only over HTTPS. */
function attributes({ baseUrl }: Config) {
  const secure = baseUrl.startsWith('https:');
  return { path: '/sso', httpOnly: true, secure, sameSite: secure && 'none' } as const;
}

/** Gives the provider's page. */
export async function startAttempt(platform: Platform, reply: FastifyReply, intent: Intent): Promise<string> {
  const { url, sealed } = await beginSignOn(platform, intent);
  reply.setCookie(ATTEMPT, sealed, { ...attributes(platform.config), maxAge: ATTEMPT_LIFETIME_MS / 1000 });
  return url;
}

export function takeAttempt(config: Config, request: FastifyRequest, reply: FastifyReply): Attempt | undefined {
  reply.clearCookie(ATTEMPT, attributes(config));
  return openAttempt(config, request.cookies[ATTEMPT]);
}

export function leaveFailure(reply: FastifyReply, message: string): void {
  reply.setCookie(FAILURE, message.slice(0, 400).toWellFormed(), { path: '/', maxAge: 60, sameSite: 'lax' });
}
