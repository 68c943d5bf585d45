import type { Person } from '@rowhouse/history';
import {
  type Access,
  type Actor,
  accessById,
  accessTo,
  atLeast,
  found,
  fullName,
  type Platform,
  PlatformError,
  type RefMove,
  requireSignedIn,
  type Snapshot,
  sharedWith,
} from '@rowhouse/platform';

/** Checked anew for each transaction, so that revoking a token ends its connections' access at once. */
export interface Credential {
  readonly user: string;
  readonly secret: string;
  readonly address: string;
}

export interface OpenedDatabase {
  /** `owner/name`. */
  readonly name: string;
  readonly writable: boolean;
  readonly defaultBranch: string;
  readonly snapshot: Snapshot;
}

export type SqlMove = Pick<RefMove, 'base' | 'changes' | 'expect' | 'files'>;

const MOST_LISTED = 200;

/** All that the SQL thread may ask of the platform. Arguments and results are plain data. */
export class Gateway {
  readonly #platform: Platform;

  constructor(platform: Platform) {
    this.#platform = platform;
  }

  async #actor({ user, secret, address }: Credential): Promise<Actor> {
    const header = `Basic ${Buffer.from(`${user}:${secret}`).toString('base64')}`;
    return requireSignedIn(await this.#platform.auth.fromHeader(header, address));
  }

  async #opened({ database, role }: Access): Promise<OpenedDatabase> {
    const snapshot = await this.#platform.hosted.snapshot(database.id);
    return {
      name: fullName(database),
      writable: atLeast(role, 'write'),
      defaultBranch: database.defaultBranch,
      snapshot,
    };
  }

  async signIn(credential: Credential): Promise<Person> {
    const { name, displayName, email } = await this.#actor(credential);
    return { name: displayName || name, email };
  }

  /** For each `owner/name`, the database, or `undefined` if there is none that the user may read. */
  async open(credential: Credential, names: readonly string[]): Promise<(OpenedDatabase | undefined)[]> {
    const actor = await this.#actor(credential);
    const openOne = async (wanted: string): Promise<OpenedDatabase | undefined> => {
      const [owner, name] = wanted.split('/');
      try {
        return await this.#opened(await accessTo(this.#platform.prisma, actor, owner, name));
      } catch (error) {
        if (error instanceof PlatformError && error.code === 'NOT_FOUND') return undefined;
        throw error;
      }
    };
    return Promise.all(names.map(openOne));
  }

  /** The user's own and shared databases, most recently changed first. Public ones open by name without being listed. */
  async list(credential: Credential): Promise<string[]> {
    const where = sharedWith(await this.#actor(credential));
    const query = { where, include: { owner: true }, orderBy: { updatedAt: 'desc' }, take: MOST_LISTED } as const;
    return (await this.#platform.prisma.database.findMany(query)).map(fullName);
  }

  /** Gives the database as it now is, and whether the move was made: it is not if one of its refs moved meanwhile. */
  async move(credential: Credential, move: SqlMove): Promise<{ moved: boolean; database: OpenedDatabase }> {
    const { hosted, prisma } = this.#platform;
    const actor = await this.#actor(credential);
    const { databaseId } = move.base;
    const access = found(await accessById(prisma, actor, databaseId), 'The database is gone, or now hidden from you.');
    const { moved } = await hosted.moveRefs({ ...move, databaseId, actor, source: 'sql' });
    return { moved, database: await this.#opened(access) };
  }
}
