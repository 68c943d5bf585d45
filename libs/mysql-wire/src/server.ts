import { type AddressInfo, createServer, type ListenOptions } from 'node:net';
import { SqlError } from '@rowhouse/sql';
import { Connection, type ConnectionSettings } from './connection.ts';

export interface MysqlServerOptions extends ConnectionSettings {
  readonly listen: Pick<ListenOptions, 'host' | 'port' | 'path'>;
}

export interface MysqlServer {
  /** The TCP port, which the system chose if it was given as 0. */
  readonly port: number;
  /** Stops accepting, and gives running statements `graceMs` to finish. The engine stays open. */
  close(graceMs?: number): Promise<void>;
}

const IDLE_CHECK_MS = 1000;

/** Serves an engine over MySQL's protocol. Rejects if it cannot listen. */
export async function listenMysql(options: MysqlServerOptions): Promise<MysqlServer> {
  const { variables } = options.engine.state;
  const connections = new Map<Connection, Promise<void>>();
  const server = createServer({ noDelay: true, keepAlive: true }, (socket) => {
    const full = connections.size >= Number(variables.get('max_connections'));
    const connection = new Connection(socket, options);
    const served = connection.serve(full ? new SqlError(1040, 'Too many connections') : undefined);
    connections.set(
      connection,
      served.then(() => void connections.delete(connection)),
    );
  });
  await new Promise<void>((resolve, reject) => server.once('error', reject).listen(options.listen, resolve));
  server.on('error', options.onFault);

  const port = (server.address() as AddressInfo).port ?? 0;
  variables.put('port', port);
  variables.put('have_ssl', options.tls ? 'YES' : 'DISABLED');
  const idleCheck = setInterval(() => {
    for (const connection of connections.keys()) connection.closeIfIdleTooLong(Date.now());
  }, IDLE_CHECK_MS).unref();

  return {
    port,
    async close(graceMs = 5000) {
      clearInterval(idleCheck);
      server.close();
      for (const connection of connections.keys()) connection.drain();
      const cut = setTimeout(() => {
        for (const connection of connections.keys()) connection.destroy();
      }, graceMs);
      await Promise.all(connections.values());
      clearTimeout(cut);
    },
  };
}
