import { parseArgs } from 'node:util';
import { startSqlServer } from '@rowhouse/db';
import { isLoopback, parsePort, stopRequested } from '@rowhouse/db/listening';

const USAGE = `Usage: rowhouse sql-server [options]

  --data-dir DIR                 Serves each DIR/NAME/.dolt (default: the current folder)
  -H, --host HOST                Address to listen on (default: 127.0.0.1). Any but loopback needs a password
  -P, --port PORT                Default: 3306
  --socket PATH                  Listen on a Unix socket instead
  -u, --user NAME                The administrator (default: root)
  -p, --password PASSWORD        Or set DOLT_ROOT_PASSWORD
  -r, --readonly                 Refuse every write
  --max-connections N            Default: 1000
  --query-timeout SECONDS        End queries that take longer
  --transactions merge|serial    merge: as Dolt, the default. serial: writers take turns, so no update is lost
  --[no-]allow-remotes           Let administrators clone, push and back up from SQL (default: only on loopback)
  --metrics-port PORT            Serve Prometheus metrics at /metrics
  --tls-cert FILE --tls-key FILE
  --require-secure-transport     Refuse clients that do not use TLS`;

function count(flag: string, text: string): number {
  if (!/^\d+$/.test(text)) throw new Error(`--${flag} takes a whole number, not '${text}'.`);
  return Number(text);
}

export async function run(args: string[]): Promise<void> {
  const { values } = parseArgs({
    args,
    allowNegative: true,
    options: {
      help: { type: 'boolean', short: 'h' },
      'data-dir': { type: 'string', default: '.' },
      host: { type: 'string', short: 'H', default: '127.0.0.1' },
      port: { type: 'string', short: 'P', default: '3306' },
      socket: { type: 'string' },
      user: { type: 'string', short: 'u', default: 'root' },
      password: { type: 'string', short: 'p', default: process.env.DOLT_ROOT_PASSWORD ?? '' },
      readonly: { type: 'boolean', short: 'r', default: false },
      'max-connections': { type: 'string', default: '1000' },
      'query-timeout': { type: 'string', default: '0' },
      transactions: { type: 'string', default: 'merge' },
      'allow-remotes': { type: 'boolean' },
      'metrics-port': { type: 'string' },
      'tls-cert': { type: 'string' },
      'tls-key': { type: 'string' },
      'require-secure-transport': { type: 'boolean', default: false },
    },
  });
  if (values.help) return console.log(USAGE);
  const { host, socket, user, password, transactions, 'tls-cert': certificate, 'tls-key': key } = values;
  const required = values['require-secure-transport'];
  if (transactions !== 'merge' && transactions !== 'serial') throw new Error('--transactions is merge or serial.');
  if ((certificate || key || required) && !(certificate && key))
    throw new Error('TLS needs both --tls-cert and --tls-key.');
  const stop = stopRequested();
  const server = await startSqlServer(
    {
      dataDir: values['data-dir'],
      port: parsePort(values.port),
      host,
      socket,
      user,
      password,
      transactions,
      metricsPort: values['metrics-port'] === undefined ? undefined : parsePort(values['metrics-port']),
      allowRemotes: values['allow-remotes'] ?? isLoopback(host),
      tls: certificate && key ? { certificate, key, required } : undefined,
      variables: {
        read_only: Number(values.readonly),
        max_connections: count('max-connections', values['max-connections']),
        max_execution_time: 1000 * count('query-timeout', values['query-timeout']),
      },
    },
    console.error,
  );
  console.log(`Serving SQL on ${socket ?? `${host}:${server.port}`}`);
  await stop;
  await server.close();
}
