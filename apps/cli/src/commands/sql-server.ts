import { type SqlServerOptions, startSqlServer } from '@rowhouse/db';
import { isLoopback, parsePort, stopRequested, type TlsFiles } from '@rowhouse/db/listening';
import { type CommandLine, command, type Run, UsageError } from '../terminal/command.ts';

const USAGE = `rowhouse sql-server [options]

  --data-dir DIR                 Serves each DIR/NAME/.dolt (default: the current folder)
  -H, --host HOST                Address to listen on (default: 127.0.0.1). Any but loopback needs a password
  -P, --port PORT                Default: 3306
  --pg-port PORT                 Speak PostgreSQL's protocol and dialect there too
  --socket PATH                  Listen on a Unix socket instead
  -u, --user NAME                The administrator (default: root)
  -p, --password PASSWORD        Or set DOLT_ROOT_PASSWORD
  -r, --readonly                 Refuse every write
  --max-connections N            Default: 1000
  --cache-size MB                Memory for stored rows that were last used (default: 128)
  --query-timeout SECONDS        End queries that take longer
  --transactions MODE            merge: as Dolt, the default. serial: writers take turns, so no update is lost
  --event-scheduler ON|OFF       Run each database's events (default: ON)
  --allow-remotes                Let administrators clone, push and back up from SQL (default: only on loopback)
  --no-allow-remotes
  --metrics-port PORT            Serve Prometheus metrics at /metrics
  --tsql-error-log FILE          Append each T-SQL error, caught or not, to a file
  --tsql-log-format FORMAT       json, the default, xml or text
  --tsql-trace                   Log each T-SQL routine's entry and exit there too
  --tls-cert FILE                With --tls-key, offer TLS
  --tls-key FILE
  --require-secure-transport     Refuse clients that do not use TLS`;

function tlsOf(line: CommandLine): TlsFiles | undefined {
  const [certificate, key, required] = [
    line.value('tls-cert'),
    line.value('tls-key'),
    line.has('require-secure-transport'),
  ];
  if (certificate && key) return { certificate, key, required };
  if (certificate || key || required) throw new UsageError('TLS needs both --tls-cert and --tls-key.');
  return undefined;
}

function optionsOf(line: CommandLine): SqlServerOptions {
  const host = line.value('host') ?? '127.0.0.1';
  const errorLog = line.value('tsql-error-log');
  const portOf = (option: string): number | undefined => {
    const given = line.value(option);
    return given === undefined ? undefined : parsePort(given);
  };
  return {
    dataDir: line.value('data-dir') ?? '.',
    host,
    port: portOf('port') ?? 3306,
    postgresPort: portOf('pg-port'),
    socket: line.value('socket'),
    user: line.value('user') ?? 'root',
    password: line.value('password') ?? process.env.DOLT_ROOT_PASSWORD ?? '',
    transactions: line.choice('transactions', ['merge', 'serial']),
    cacheBytes: (line.count('cache-size') ?? 128) * 2 ** 20,
    allowRemotes: !line.has('no-allow-remotes') && (line.has('allow-remotes') || isLoopback(host)),
    metricsPort: portOf('metrics-port'),
    tls: tlsOf(line),
    tsqlErrorLog:
      errorLog === undefined
        ? undefined
        : {
            path: errorLog,
            format: line.choice('tsql-log-format', ['json', 'xml', 'text']),
            trace: line.has('tsql-trace'),
          },
    variables: {
      read_only: Number(line.has('readonly')),
      event_scheduler: line.choice('event-scheduler', ['ON', 'OFF']) ?? 'ON',
      max_connections: line.count('max-connections') ?? 1000,
      max_execution_time: 1000 * (line.count('query-timeout') ?? 0),
    },
  };
}

export const run: Run = command(USAGE, async (line) => {
  line.expect(0);
  const options = optionsOf(line);
  const stop = stopRequested();
  const server = await startSqlServer(options, console.error);
  console.log(`Serving SQL on ${options.socket ?? `${options.host}:${server.port}`}`);
  if (server.postgresPort) console.log(`Serving PostgreSQL's protocol on ${options.host}:${server.postgresPort}`);
  await stop;
  await server.close();
});
