import { type Admission, listenMysql } from '@rowhouse/mysql-wire';
import { type Access, type DataSource, SqlError } from '@rowhouse/sql';
import { createEngine, fixedRepositories, VersionedSource } from '@rowhouse/versioned-sql';
import { listenFailure, loadTls, type TlsFiles } from '../listening.ts';
import type { SqlServer } from '../sql-server.ts';
import type { Credential } from './gateway.ts';
import type { CallGateway } from './gateway-calls.ts';
import { UserRepositories } from './user-repositories.ts';

export interface HostedSqlOptions {
  /** Every address, when absent. */
  readonly host: string | undefined;
  readonly port: number;
  readonly tls?: TlsFiles;
  /** Where `max_execution_time` starts. */
  readonly timeoutMs: number;
  readonly connections: number;
}

const ACCESS_DENIED = 1045;

/** Nothing on the server itself. Within a database, the user's role decides when a change is published. */
const accessOf = (user: string): Access => ({
  account: `${user}@%`,
  allows: (_, database) => database !== undefined,
  sees: () => true,
});

async function admit(call: CallGateway, credential: Credential): Promise<Admission | undefined> {
  const identity = await call('signIn', credential).catch((error: unknown) => {
    if (error instanceof SqlError && error.code === ACCESS_DENIED) return undefined;
    throw error;
  });
  const source: DataSource = {
    connect(host) {
      const repositories = new UserRepositories(call, credential);
      const session = new VersionedSource(repositories, { identity }).connect(host);
      const close = session.close?.bind(session);
      session.beforeTransaction = () => repositories.catchUp(host.database);
      session.close = () => {
        close?.();
        void repositories.close();
      };
      return session;
    },
  };
  return identity && { source, access: accessOf(credential.user) };
}

export async function listenForHosted(
  options: HostedSqlOptions,
  call: CallGateway,
  onFault: (error: unknown) => void,
): Promise<SqlServer> {
  const { host, port, tls, timeoutMs, connections } = options;
  // Each session brings a source of its own. This one only declares the variables.
  const engine = createEngine(new VersionedSource(fixedRepositories()), {
    variables: { max_execution_time: timeoutMs, max_connections: connections },
  });
  return listenMysql({
    engine,
    listen: { host, port },
    tls: tls && loadTls(tls),
    onFault,
    // Tokens are stored hashed, so the token itself is needed.
    authenticator: ({ user, host: address }) => ({
      plugin: 'caching_sha2_password',
      checkPassword: (secret) => admit(call, { user, secret, address }),
    }),
  }).catch(listenFailure(host, port, './installer --sql-port'));
}
