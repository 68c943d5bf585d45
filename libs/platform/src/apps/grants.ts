import type { Actor } from '../accounts/actor.ts';
import { hashSecret, newSecret } from '../accounts/secrets.ts';
import { found, PlatformError } from '../errors.ts';
import { recordEvent } from '../events/events.ts';
import type { PrismaClient } from '../generated/client.ts';
import { changed, type Queries } from '../store/prisma.ts';
import { appWithId, type KnownApp, mayRedirectTo } from './apps.ts';

const CODE_LIFETIME_MS = 5 * 60_000;

/** The query with which an app sends a user to `/oauth/authorize`. */
export interface AuthorizationRequest {
  readonly clientId: string;
  readonly redirectUri: string;
  readonly state?: string;
  readonly codeChallenge: string;
}

/** A fault is shown to the user, and never sent to an address that may be anyone's. */
export async function appAsking(prisma: Queries, { clientId, redirectUri }: AuthorizationRequest): Promise<KnownApp> {
  const app = found(await appWithId(prisma, clientId), `No app has the client ID ${clientId}. Check its settings.`);
  if (mayRedirectTo(app, redirectUri)) return app;
  throw new PlatformError(
    'VALIDATION_FAILED',
    `${app.name} has not registered ${redirectUri} as a redirect URI. Tell its maker.`,
  );
}

/** Gives the address that takes the answer back to the app. */
export async function answerApp(
  prisma: PrismaClient,
  actor: Actor,
  request: AuthorizationRequest,
  approve: boolean,
): Promise<string> {
  const { clientId, name } = await appAsking(prisma, request);
  const { redirectUri, state, codeChallenge: challenge } = request;
  const url = new URL(redirectUri);
  if (state !== undefined) url.searchParams.set('state', state);
  const code = newSecret();
  url.searchParams.set(approve ? 'code' : 'error', approve ? code : 'access_denied');
  if (!approve) return url.href;
  const expiresAt = new Date(Date.now() + CODE_LIFETIME_MS);
  await prisma.$transaction(async (tx) => {
    await tx.appGrant.createMany({
      data: { clientId, userId: actor.id, redirectUri, challenge, secretHash: hashSecret(code), expiresAt },
    });
    await recordEvent(tx, { kind: 'app.authorized', actorId: actor.id, details: { clientId, name } });
  });
  return url.href;
}

export interface AuthorizedApp extends KnownApp {
  readonly createdAt: Date;
  readonly lastUsedAt: Date | null;
}

/** Each app once, however many of the user's machines it runs on. */
export async function authorizedApps(prisma: Queries, { id: userId }: Actor): Promise<AuthorizedApp[]> {
  const grants = await prisma.appGrant.findMany({
    where: { userId, expiresAt: { gt: new Date() } },
    orderBy: { id: 'asc' },
  });
  const apps: AuthorizedApp[] = [];
  for (const [clientId, its] of Map.groupBy(grants, (grant) => grant.clientId)) {
    const app = await appWithId(prisma, clientId);
    const latest = Math.max(...its.map(({ lastUsedAt }) => lastUsedAt?.getTime() ?? 0));
    if (app) apps.push({ ...app, createdAt: its[0].createdAt, lastUsedAt: latest ? new Date(latest) : null });
  }
  return apps;
}

export function revokeApp(prisma: PrismaClient, actor: Actor, clientId: string): Promise<void> {
  return prisma.$transaction(async (tx) => {
    changed(
      await tx.appGrant.deleteMany({ where: { userId: actor.id, clientId } }),
      `You have not authorized ${clientId}.`,
    );
    await recordEvent(tx, { kind: 'app.revoked', actorId: actor.id, details: { clientId } });
  });
}
