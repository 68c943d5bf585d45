import { createHash } from 'node:crypto';
import { APP_TOKEN_PREFIX, hashSecret, newSecret } from '../accounts/secrets.ts';
import { PlatformError } from '../errors.ts';
import { recordEvent } from '../events/events.ts';
import type { AppGrant, PrismaClient } from '../generated/client.ts';
import { appWithId } from './apps.ts';

/** The only one. It covers what the user may do with databases, and nothing of their account's own security. */
export const APP_SCOPE = 'api_read_write';
const ACCESS_SECONDS = 3600;
const REFRESH_LIFETIME_MS = 90 * 24 * 3_600_000;

/** A refusal with one of RFC 6749's codes. */
export class OAuthError extends PlatformError {
  readonly reason: 'invalid_client' | 'invalid_grant' | 'unsupported_grant_type';

  constructor(reason: OAuthError['reason'], message: string) {
    super(reason === 'invalid_client' ? 'UNAUTHENTICATED' : 'VALIDATION_FAILED', message);
    this.reason = reason;
  }
}

export interface TokenRequest {
  readonly grantType: string;
  readonly clientId?: string;
  readonly clientSecret?: string;
  readonly code?: string;
  readonly codeVerifier?: string;
  readonly redirectUri?: string;
  readonly refreshToken?: string;
}

export interface IssuedTokens {
  readonly accessToken: string;
  readonly refreshToken: string;
  readonly tokenType: 'Bearer';
  readonly expiresIn: number;
  readonly scope: string;
}

const spent = (): OAuthError =>
  new OAuthError('invalid_grant', 'That grant is unknown, expired or revoked. Sign in again.');

/** A code is good only with its verifier, and is no refresh token. */
function isProved({ challenge, redirectUri }: AppGrant, request: TokenRequest): boolean {
  if (request.grantType === 'refresh_token') return challenge === null;
  const shown = createHash('sha256')
    .update(request.codeVerifier ?? '')
    .digest('base64url');
  return challenge === shown && request.redirectUri === redirectUri;
}

/** A secret that comes a second time has been copied, and there is no telling which of the two is the app. */
async function revokeIfSpent(prisma: PrismaClient, clientId: string, spentHash: string): Promise<void> {
  const grant = await prisma.appGrant.findFirst({ where: { clientId, spentHash } });
  if (!grant) return;
  await prisma.$transaction(async (tx) => {
    await tx.appGrant.deleteMany({ where: { id: grant.id } });
    await recordEvent(tx, { kind: 'app.token_reused', actorId: grant.userId, details: { clientId } });
  });
}

/** Takes a code or a refresh token, each of which works once. */
export async function exchangeForTokens(prisma: PrismaClient, request: TokenRequest): Promise<IssuedTokens> {
  const { grantType, clientId = '', clientSecret = '' } = request;
  const app = await appWithId(prisma, clientId);
  if (!app || (app.secretHash && app.secretHash !== hashSecret(clientSecret)))
    throw new OAuthError('invalid_client', 'The client ID or its secret is wrong.');
  if (grantType !== 'authorization_code' && grantType !== 'refresh_token')
    throw new OAuthError('unsupported_grant_type', 'Use authorization_code or refresh_token.');
  const secretHash = hashSecret((grantType === 'refresh_token' ? request.refreshToken : request.code) ?? '');
  const live = { clientId, secretHash, expiresAt: { gt: new Date() } };
  const grant = await prisma.appGrant.findFirst({ where: { ...live, user: { suspended: false } } });
  if (!grant) await revokeIfSpent(prisma, clientId, secretHash);
  if (!grant || !isProved(grant, request)) throw spent();

  const [accessToken, refreshToken] = [newSecret(APP_TOKEN_PREFIX), newSecret()];
  const now = Date.now();
  const next = {
    secretHash: hashSecret(refreshToken),
    spentHash: secretHash,
    challenge: null,
    lastUsedAt: new Date(now),
  };
  await prisma.$transaction(async (tx) => {
    const { count } = await tx.appGrant.updateMany({
      where: live,
      data: { ...next, expiresAt: new Date(now + REFRESH_LIFETIME_MS) },
    });
    if (count === 0) throw spent();
    const expiresAt = new Date(now + ACCESS_SECONDS * 1000);
    await tx.appToken.createMany({ data: { secretHash: hashSecret(accessToken), grantId: grant.id, expiresAt } });
  });
  return { accessToken, refreshToken, tokenType: 'Bearer', expiresIn: ACCESS_SECONDS, scope: APP_SCOPE };
}
