import { RemoteError } from '../errors.ts';
import type { Credentials } from './authorization.ts';

export interface Identity {
  readonly username: string;
  readonly displayName: string;
  readonly email: string;
}

/** The account that has these credentials at a host, if one does. */
export async function whoAmI(origin: string, credentials: Credentials): Promise<Identity | undefined> {
  const [{ Connection }, { CredentialsService }] = await Promise.all([
    import('../transport/connection.ts'),
    import('../generated/remotes_pb.ts'),
  ]);
  using connection = new Connection(CredentialsService, origin, { credentials });
  try {
    const { username, displayName, emailAddress } = await connection.retrying(() => connection.client.whoAmI({}));
    return { username, displayName, email: emailAddress };
  } catch (error) {
    if (error instanceof RemoteError && ['unauthenticated', 'not-found'].includes(error.code)) return undefined;
    throw error;
  }
}
