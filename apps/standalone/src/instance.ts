import { listenFailure, parsePort } from '@rowhouse/db/listening';
import { loadConfig } from '@rowhouse/platform/config';
import { startApplicationDatabase, usesExternalDatabase } from './application-database.ts';
import { answering, type FrontDoorRoutes, openFrontDoor } from './front-door.ts';
import { type Service, startServices } from './services.ts';

export interface Instance {
  readonly url: string;
  readonly databasePort: number | undefined;
  /** Rejects if a part that the instance cannot do without has died. */
  readonly broken: Promise<never>;
  close(): Promise<void>;
}

const DRAIN_MS = 20_000;

/** Starts the services in this process, behind one port. If any fails to start, those before it are stopped again. */
export async function startInstance(dir: string, services: readonly Service[]): Promise<Instance> {
  const closers: (() => Promise<void>)[] = [];
  const close = async (): Promise<void> => {
    for (const closer of closers.splice(0).reverse()) await closer();
  };
  const broken = Promise.withResolvers<never>();
  const config = loadConfig(dir);
  const address = process.env.ROWHOUSE_LISTEN_ADDRESS || undefined;
  const port = parsePort(process.env.ROWHOUSE_PORT ?? '8000');
  const events = { onFault: console.error, onDeath: broken.reject };
  if (services.length === 1 && services[0] === 'db') {
    const database = await startApplicationDatabase(config, events, { host: address ?? '0.0.0.0', port });
    return { url: config.baseUrl, databasePort: port, broken: broken.promise, close: database.close };
  }

  // The port is taken first, so that one in use is reported at once.
  const starting = answering(503, 'Rowhouse is starting. Try again in a moment.');
  let routes: FrontDoorRoutes = { http1: starting, http2: starting };
  const door = await openFrontDoor(address, port, {
    http1: (request, response) => routes.http1(request, response),
    http2: (request, response) => routes.http2(request, response),
  }).catch(listenFailure(address, port, './installer --port'));

  try {
    const embedded = services.includes('db') && !usesExternalDatabase();
    const database = embedded ? startApplicationDatabase(config, events) : undefined;
    database?.then(
      ({ close }) => closers.unshift(close),
      () => {},
    );
    const ownUrl = `http://${address?.includes(':') ? `[${address}]` : (address ?? '127.0.0.1')}:${port}`;
    routes = await startServices(config, services, database, ownUrl, closers);
    closers.push(() => door.close(DRAIN_MS));
    return { url: config.baseUrl, databasePort: (await database)?.port, broken: broken.promise, close };
  } catch (error) {
    await door.close(0);
    await close();
    throw error;
  }
}
