import {
  changed,
  hashSecret,
  type Key,
  keyIdOf,
  newSecret,
  type Platform,
  recordEvent,
  TOKEN_PREFIX,
  unlessDuplicate,
} from '@rowhouse/platform';
import { credentialRoutes } from '../contract/accounts.ts';
import type { Call, Data, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

const DAY_MS = 24 * 3600 * 1000;

const presentKey = (key: Key): Data<'listCredentials'> => ({ ...key, description: key.name });

@Serves(credentialRoutes)
export class CredentialsController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listTokens({ actor }: Call<'listTokens'>): Reply<'listTokens'> {
    return {
      data: await this.platform.prisma.token.findMany({ where: { userId: actor.id }, orderBy: { id: 'desc' } }),
    };
  }

  createToken({ actor, body: { name, expiresInDays } }: Call<'createToken'>): Reply<'createToken'> {
    const token = newSecret(TOKEN_PREFIX);
    const expiresAt = expiresInDays ? new Date(Date.now() + expiresInDays * DAY_MS) : null;
    return this.platform.prisma.$transaction(async (tx) => {
      const row = await tx.token.create({ data: { userId: actor.id, name, secretHash: hashSecret(token), expiresAt } });
      await recordEvent(tx, { kind: 'token.created', actorId: actor.id, details: { id: row.id, name } });
      return { data: { ...row, token } };
    });
  }

  deleteToken({ actor, params: { id } }: Call<'deleteToken'>): Reply<'deleteToken'> {
    return this.platform.prisma.$transaction(async (tx) => {
      changed(await tx.token.deleteMany({ where: { id, userId: actor.id } }), `You have no token ${id}.`);
      await recordEvent(tx, { kind: 'token.revoked', actorId: actor.id, details: { id } });
    });
  }

  async listCredentials({ actor }: Call<'listCredentials'>): Reply<'listCredentials'> {
    const keys = await this.platform.prisma.key.findMany({
      where: { userId: actor.id },
      orderBy: { createdAt: 'desc' },
    });
    return { data: keys.map(presentKey) };
  }

  createCredential({ actor, body }: Call<'createCredential'>): Reply<'createCredential'> {
    const data = { id: keyIdOf(body.publicKey), publicKey: body.publicKey, name: body.description, userId: actor.id };
    return this.platform.prisma.$transaction(async (tx) => {
      const taken = 'That key is already added to an account. `dolt creds new` makes another.';
      const key = await unlessDuplicate(tx.key.create({ data }), taken);
      await recordEvent(tx, { kind: 'key.added', actorId: actor.id, details: { id: key.id } });
      return { data: presentKey(key) };
    });
  }

  deleteCredential({ actor, params: { key: id } }: Call<'deleteCredential'>): Reply<'deleteCredential'> {
    return this.platform.prisma.$transaction(async (tx) => {
      changed(await tx.key.deleteMany({ where: { id, userId: actor.id } }), `You have no key with the id ${id}.`);
      await recordEvent(tx, { kind: 'key.removed', actorId: actor.id, details: { id } });
    });
  }
}
