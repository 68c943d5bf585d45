import { type Listener, type ListenerOptions, listen } from '@rowhouse/wire';
import { type Cancellable, Connection, type ConnectionSettings } from './connection.ts';

export interface PostgresServerOptions extends ConnectionSettings, ListenerOptions {}

/** Serves an engine over PostgreSQL's protocol, in that dialect. Rejects if it cannot listen. */
export function listenPostgres(options: PostgresServerOptions): Promise<Listener> {
  const cancellable: Cancellable = new Map();
  return listen(options, (socket) => new Connection(socket, options, cancellable));
}
