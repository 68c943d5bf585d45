import type { IncomingMessage } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import { type ContextValues, createContextKey, createContextValues, type HandlerContext } from '@connectrpc/connect';
import { type Access, type Actor, accessTo, type Config, type Platform, PlatformError } from '@rowhouse/platform';
import type { RepoId } from '@rowhouse/remotes/protocol';

export type NodeRequest = IncomingMessage | Http2ServerRequest;

/** How every request names its database. */
export interface NamesDatabase {
  readonly repoPath: string;
  readonly repoId?: RepoId;
}

const clientAddress = createContextKey('');

export function describeConnection({ trustProxy }: Config, request: NodeRequest): ContextValues {
  // Only the last entry is our own proxy's word.
  const forwarded = trustProxy
    ? String(request.headers['x-forwarded-for'] ?? '')
        .split(',')
        .at(-1)
        ?.trim()
    : '';
  return createContextValues().set(clientAddress, forwarded || (request.socket.remoteAddress ?? ''));
}

export function pathOf({ repoPath, repoId }: NamesDatabase): string {
  return repoPath || (repoId ? `${repoId.org}/${repoId.repoName}` : '');
}

/** Who is making one call, or holds one stream open. */
export class Caller {
  readonly actor: Actor | null;
  /** Where this caller reaches us, which links must start with: it may have come by another name or a forwarded port. */
  readonly origin: string;
  readonly #platform: Platform;

  private constructor(platform: Platform, actor: Actor | null, origin: string) {
    this.#platform = platform;
    this.actor = actor;
    this.origin = origin;
  }

  static async of(platform: Platform, context: HandlerContext): Promise<Caller> {
    const { auth, config } = platform;
    const headers = context.requestHeader;
    const actor = await auth.fromHeader(headers.get('authorization'), context.values.get(clientAddress));
    const dialled = new URL(context.url);
    const scheme = config.trustProxy && headers.get('x-forwarded-proto') === 'https' ? 'https:' : dialled.protocol;
    const base = new URL(config.baseUrl);
    const isBase = new URL(`${base.protocol}//${dialled.host}`).host === base.host;
    return new Caller(platform, actor, isBase ? base.origin : `${scheme}//${dialled.host}`);
  }

  /** `dolt` has no prompt and gives no hint, so a refusal says how to sign in. */
  get signInAdvice(): string {
    const { protocol, hostname, port } = new URL(this.origin);
    const endpoint = `${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`;
    const loginUrl = `${this.#platform.config.baseUrl}/settings/credentials`;
    const login = `dolt login --auth-endpoint ${endpoint} --login-url ${loginUrl}${protocol === 'http:' ? ' --insecure' : ''}`;
    return `To sign in, run\n  ${login}\nor pass --user NAME, with your password or a token in DOLT_REMOTE_PASSWORD.`;
  }

  async toRead(request: NamesDatabase): Promise<Access> {
    const [owner, name, ...extra] = pathOf(request).split('/').filter(Boolean);
    if (name === undefined || extra.length > 0) {
      throw new PlatformError('NOT_FOUND', `That is not a database's URL. Use ${this.origin}/OWNER/DATABASE.`);
    }
    try {
      return await accessTo(this.#platform.prisma, this.actor, owner.slice(0, 255), name.slice(0, 255));
    } catch (error) {
      if (!(error instanceof PlatformError)) throw error;
      const advice = this.actor
        ? `To push a new one, first create it at ${this.#platform.config.baseUrl}.`
        : this.signInAdvice;
      throw new PlatformError(error.code, `${error.message}\n${advice}`);
    }
  }

  /** The role is checked by whatever is then asked to write. */
  async toWrite(request: NamesDatabase): Promise<Access> {
    const access = await this.toRead(request);
    if (this.actor) return access;
    throw new PlatformError('UNAUTHENTICATED', `You are not signed in, so you cannot push.\n${this.signInAdvice}`);
  }
}
