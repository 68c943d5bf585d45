import { type Listener, type ListenerOptions, listen } from '@rowhouse/wire';
import { Connection, type ConnectionSettings } from './connection.ts';

export interface MysqlServerOptions extends ConnectionSettings, ListenerOptions {}

export type MysqlServer = Listener;

/** Serves an engine over MySQL's protocol. Rejects if it cannot listen. */
export async function listenMysql(options: MysqlServerOptions): Promise<MysqlServer> {
  const server = await listen(options, (socket) => new Connection(socket, options));
  const { variables } = options.engine.state;
  variables.put('port', server.port);
  variables.put('have_ssl', options.tls ? 'YES' : 'DISABLED');
  return server;
}
