import '@fastify/cookie';
import { type Config, hashSecret, newSecret, type Platform, PlatformError, providersOf } from '@rowhouse/platform';
import type { FastifyReply, FastifyRequest } from 'fastify';

const COOKIE = 'rowhouse_session';
const LIFETIME_MS = 30 * 24 * 3600 * 1000;
/** Only signing in again shows that the provider still knows someone, and which groups they are in. */
const SIGN_ON_LIFETIME_MS = 24 * 3600 * 1000;

function attributes(config: Config) {
  return { path: '/', httpOnly: true, sameSite: 'lax', secure: config.baseUrl.startsWith('https:') } as const;
}

export function signInSecret(request: FastifyRequest): string | undefined {
  return request.cookies[COOKIE];
}

export async function startSignIn({ prisma, config }: Platform, reply: FastifyReply, userId: number): Promise<void> {
  const secret = newSecret();
  const signsOn = providersOf(config).length > 0 && (await prisma.signOnLink.count({ where: { userId } })) > 0;
  const expiresAt = new Date(Date.now() + (signsOn ? SIGN_ON_LIFETIME_MS : LIFETIME_MS));
  await prisma.signIn.createMany({ data: { secretHash: hashSecret(secret), userId, expiresAt } });
  reply.setCookie(COOKIE, secret, { ...attributes(config), expires: expiresAt });
}

export async function endSignIn(
  { prisma, config }: Platform,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<void> {
  const secret = signInSecret(request);
  if (secret) await prisma.signIn.deleteMany({ where: { secretHash: hashSecret(secret) } });
  reply.clearCookie(COOKIE, attributes(config));
}

/**
 * A browser sends its cookie with requests that other sites make, and says where they came from in `Origin`. So a
 * change that relies on the cookie must come from here, and one that names another origin may not sign in or out.
 */
export function refuseForgery(config: Config, request: FastifyRequest, usesCookie: boolean): void {
  if (request.method === 'GET' || request.method === 'HEAD') return;
  const { origin } = request.headers;
  if (origin === undefined ? !usesCookie : origin === config.baseUrl || URL.parse(origin)?.host === request.host)
    return;
  const message = `A change made from a browser must come from ${config.baseUrl}. From a script, send a token instead.`;
  throw new PlatformError('PERMISSION_DENIED', message);
}
