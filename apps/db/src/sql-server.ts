import { makeFolder } from '@rowhouse/chunks';
import { listenMysql } from '@rowhouse/mysql-wire';
import { EventScheduler } from '@rowhouse/procedural';
import { DoltHome } from '@rowhouse/remotes';
import { createEngine, openDataFolder } from '@rowhouse/versioned-sql';
import { authenticatorFor, openAccounts, passwordCheckFor } from './accounts.ts';
import { isLoopback, listenFailure, loadTls, type TlsFiles } from './listening.ts';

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
  /** For the chunks that were last read or written. */
  readonly cacheBytes?: number;
  /** Lets administrators' SQL reach files and other hosts, as `dolt_clone` and `dolt_push` do. */
  readonly allowRemotes?: boolean;
  readonly tls?: TlsFiles;
  /** Serves `/metrics` over HTTP, on the same host. */
  readonly metricsPort?: number;
  /** Appends each error in T-SQL, caught or not, to a file. */
  readonly tsqlErrorLog?: {
    readonly path: string;
    readonly format?: 'json' | 'xml' | 'text';
    readonly trace?: boolean;
  };
  /** Serves PostgreSQL's protocol too, on the same host. */
  readonly postgresPort?: number;
  /** Starting values of global system variables. */
  readonly variables?: Readonly<Record<string, string | number>>;
}

export interface SqlServer {
  readonly port: number;
  readonly postgresPort?: number;
  close(): Promise<void>;
}

/** Serves each `dataDir/NAME/.dolt` over MySQL's protocol. */
export async function startSqlServer(options: SqlServerOptions, onFault: (error: unknown) => void): Promise<SqlServer> {
  const { dataDir, host, port, socket, user, password, transactions, cacheBytes } = options;
  if (password === '' && !isLoopback(host)) {
    throw new Error(
      `Without a password the server listens on loopback only. Set one with --password to listen on ${host}.`,
    );
  }
  const tls = options.tls && loadTls(options.tls);
  makeFolder(dataDir);
  const accounts = openAccounts(dataDir, user, password);
  const remoteAccess = options.allowRemotes ? new DoltHome(process.env).access() : undefined;
  const source = openDataFolder(dataDir, { transactions, cacheBytes, remoteAccess, onBackgroundError: onFault });
  const engine = createEngine(source, { accounts, variables: options.variables });
  await using parts = new AsyncDisposableStack();
  if (options.tsqlErrorLog) {
    const { path, format, trace } = options.tsqlErrorLog;
    const { bufferedSink, fileSink, setErrorLog } = await import('@rowhouse/procedural/tsql');
    const sink = bufferedSink(fileSink(path, format));
    setErrorLog(engine, { sink, trace });
    parts.defer(() => sink.close?.());
  }
  parts.defer(() => engine.close());
  const { metricsPort } = options;
  if (metricsPort !== undefined) {
    const { serveMetrics } = await import('./metrics.ts');
    parts.use(await serveMetrics(engine, host, metricsPort).catch(listenFailure(host, metricsPort, '--metrics-port')));
  }
  const listen = socket ? { path: socket } : { host, port };
  const server = await listenMysql({ engine, authenticator: authenticatorFor(accounts), tls, listen, onFault }).catch(
    listenFailure(host, port, '--port'),
  );
  parts.defer(() => server.close());
  const { postgresPort } = options;
  let postgres: { readonly port: number; close(): Promise<void> } | undefined;
  if (postgresPort !== undefined) {
    const { listenPostgres } = await import('@rowhouse/postgres-wire');
    const checkPassword = passwordCheckFor(accounts, user);
    postgres = await listenPostgres({
      engine,
      checkPassword,
      tls,
      listen: { host, port: postgresPort },
      onFault,
    }).catch(listenFailure(host, postgresPort, '--pg-port'));
    parts.defer(() => postgres?.close());
  }
  const events = new EventScheduler(engine, onFault).start();
  parts.defer(() => events.close());
  const running = parts.move();
  return { port: server.port, postgresPort: postgres?.port, close: () => running.disposeAsync() };
}
