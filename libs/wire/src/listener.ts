import { type AddressInfo, createServer, type ListenOptions, type Socket } from 'node:net';
import { type Engine, type Session, SqlError } from '@rowhouse/sql';

export interface ListenerOptions {
  readonly engine: Engine;
  readonly listen: Pick<ListenOptions, 'host' | 'port' | 'path'>;
  /** Hears of errors that are the server's own fault. */
  readonly onFault: (error: unknown) => void;
}

export interface ServedConnection {
  /** Absent until the client has signed in. */
  readonly session: Session | undefined;
  /** Unix milliseconds. Absent while a command runs. */
  readonly idleSince: number | undefined;
  /** Settles when the connection is over, and never rejects. */
  serve(refusal?: SqlError): Promise<void>;
  /** Ends the connection once its running command, if any, is answered. */
  drain(): void;
  destroy(): void;
}

export interface Listener {
  /** The TCP port, which the system chose if it was given as 0. */
  readonly port: number;
  /** Stops accepting, and gives running statements `graceMs` to finish. The engine stays open. */
  close(graceMs?: number): Promise<void>;
}

const IDLE_CHECK_MS = 1000;

function isIdleTooLong({ session, idleSince }: ServedConnection): boolean {
  return idleSince !== undefined && Date.now() - idleSince > Number(session?.context.variable('wait_timeout')) * 1000;
}

/** Rejects if it cannot listen. */
export async function listen(
  options: ListenerOptions,
  accept: (socket: Socket) => ServedConnection,
): Promise<Listener> {
  const { variables } = options.engine.state;
  const connections = new Map<ServedConnection, Promise<void>>();
  const server = createServer({ noDelay: true, keepAlive: true }, (socket) => {
    const full = connections.size >= Number(variables.get('max_connections'));
    const connection = accept(socket);
    const served = connection.serve(full ? new SqlError(1040, 'Too many connections') : undefined);
    connections.set(
      connection,
      served.then(() => void connections.delete(connection)),
    );
  });
  await new Promise<void>((resolve, reject) => server.once('error', reject).listen(options.listen, resolve));
  server.on('error', options.onFault);
  const idleCheck = setInterval(() => {
    for (const connection of connections.keys()) if (isIdleTooLong(connection)) connection.destroy();
  }, IDLE_CHECK_MS).unref();

  return {
    port: (server.address() as AddressInfo).port ?? 0,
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
