import { randomBytes } from 'node:crypto';
import type { Actor } from '../accounts/actor.ts';
import { hashSecret, newSecret } from '../accounts/secrets.ts';
import { PlatformError } from '../errors.ts';
import { recordEvent } from '../events/events.ts';
import type { Account, App, PrismaClient } from '../generated/client.ts';
import { changed, type Queries } from '../store/prisma.ts';

/** An OAuth client. */
export interface KnownApp {
  readonly clientId: string;
  readonly name: string;
  /** Null for one that is built in. */
  readonly owner: string | null;
  readonly redirectUris: readonly string[];
  readonly secretHash: string | null;
}

/** Built in, so that nobody has to register it before signing in from a terminal. */
const DH: KnownApp = {
  clientId: 'dh',
  name: 'dh command line',
  owner: null,
  redirectUris: ['http://localhost/callback', 'http://127.0.0.1/callback'],
  secretHash: null,
};

const isLoopback = ({ protocol, hostname }: URL): boolean =>
  protocol === 'http:' && ['localhost', '127.0.0.1', '[::1]'].includes(hostname);

const known = (app: App & { owner: Account }): KnownApp => ({
  ...app,
  owner: app.owner.name,
  redirectUris: app.redirectUris.split('\n'),
});

export async function appWithId(prisma: Queries, clientId: string): Promise<KnownApp | undefined> {
  if (clientId === DH.clientId) return DH;
  const app = await prisma.app.findUnique({ where: { clientId }, include: { owner: true } });
  return app ? known(app) : undefined;
}

/** A program on the user's own machine takes whichever port is free (RFC 8252). Anything else must match exactly. */
export function mayRedirectTo({ redirectUris }: KnownApp, uri: string): boolean {
  const portless = (text: string): string => {
    const url = URL.parse(text);
    return url && isLoopback(url) ? Object.assign(url, { port: '' }).href : text;
  };
  return redirectUris.map(portless).includes(portless(uri));
}

export async function appsOf(prisma: Queries, { id: ownerId }: Actor): Promise<KnownApp[]> {
  const apps = await prisma.app.findMany({
    where: { ownerId },
    include: { owner: true },
    orderBy: { createdAt: 'desc' },
  });
  return apps.map(known);
}

export async function registerApp(
  prisma: PrismaClient,
  actor: Actor,
  { name, redirectUris, confidential }: { name: string; redirectUris: readonly string[]; confidential: boolean },
): Promise<KnownApp & { clientSecret: string | null }> {
  for (const uri of redirectUris) {
    const url = /^[!-~]+$/.test(uri) && !uri.includes('#') ? URL.parse(uri) : null;
    if (url && !url.username && !url.password && (url.protocol === 'https:' || isLoopback(url))) continue;
    const rule = 'Give an https:// address, or http://localhost, with no spaces, password or #.';
    throw new PlatformError('VALIDATION_FAILED', `"${uri}" cannot be a redirect URI. ${rule}`);
  }
  const clientId = randomBytes(12).toString('hex');
  const clientSecret = confidential ? newSecret() : null;
  const data = {
    clientId,
    ownerId: actor.id,
    name,
    redirectUris: redirectUris.join('\n'),
    secretHash: clientSecret && hashSecret(clientSecret),
  };
  return prisma.$transaction(async (tx) => {
    const app = await tx.app.create({ data, include: { owner: true } });
    await recordEvent(tx, { kind: 'app.registered', actorId: actor.id, details: { clientId, name } });
    return { ...known(app), clientSecret };
  });
}

/** Every user's grant to it goes too. */
export function deleteApp(prisma: PrismaClient, actor: Actor, clientId: string): Promise<void> {
  return prisma.$transaction(async (tx) => {
    changed(await tx.app.deleteMany({ where: { clientId, ownerId: actor.id } }), `You have no app ${clientId}.`);
    await tx.appGrant.deleteMany({ where: { clientId } });
    await recordEvent(tx, { kind: 'app.deleted', actorId: actor.id, details: { clientId } });
  });
}
