import { mkdirSync, readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { listenMysql, type MysqlServer } from '@rowhouse/mysql-wire';
import { createEngine, openDataFolder } from '@rowhouse/versioned-sql';
import { authenticatorFor, openAccounts } from './accounts.ts';
import { isLoopback, listenFailure } from './listening.ts';

/** Plain data, so that it can be handed to a thread. */
export interface SqlServerOptions {
  readonly dataDir: string;
  readonly host: string;
  readonly port: number;
  /** A Unix socket, served in place of the host and port. */
  readonly socket?: string;
  readonly user: string;
  readonly password: string;
  readonly transactions?: 'merge' | 'serial';
  /** Paths of PEM files. */
  readonly tls?: { readonly certificate: string; readonly key: string; readonly required: boolean };
  /** Starting values of global system variables. */
  readonly variables?: Readonly<Record<string, string | number>>;
}

export interface SqlServer {
  readonly port: number;
  close(): Promise<void>;
}

/** Serves each `dataDir/NAME/.dolt` over MySQL's protocol. */
export async function startSqlServer(options: SqlServerOptions, onFault: (error: unknown) => void): Promise<SqlServer> {
  const { dataDir, host, port, socket, user, password, transactions } = options;
  if (password === '' && !isLoopback(host)) {
    throw new Error(
      `Without a password the server listens on loopback only. Set one with --password to listen on ${host}.`,
    );
  }
  const tls = options.tls && {
    context: createSecureContext({ cert: readFileSync(options.tls.certificate), key: readFileSync(options.tls.key) }),
    required: options.tls.required,
  };
  mkdirSync(dataDir, { recursive: true });
  const accounts = openAccounts(dataDir, user, password);
  const source = openDataFolder(dataDir, { transactions, onBackgroundError: onFault });
  const engine = createEngine(source, { accounts, variables: options.variables });
  let server: MysqlServer;
  try {
    const listen = socket ? { path: socket } : { host, port };
    server = await listenMysql({ engine, authenticator: authenticatorFor(accounts), tls, listen, onFault });
  } catch (error) {
    await engine.close();
    throw listenFailure(error, host, port, 'choose another with --port');
  }
  return {
    port: server.port,
    async close() {
      await server.close();
      await engine.close();
    },
  };
}
