import { listenFailure } from '@rowhouse/db/listening';
import { loadConfig, loadLimits } from '@rowhouse/platform/config';
import { LOOPBACK, readAddresses } from './addresses.ts';
import { refuseIfHalfRestored } from './admin/restore-marker.ts';
import { startApplicationDatabase, usesExternalDatabase } from './application-database.ts';
import { answering, type FrontDoor, type FrontDoorRoutes, openFrontDoor } from './front-door.ts';
import { type Service, startServices } from './services.ts';

export interface Instance {
  readonly url: string;
  readonly databasePort: number | undefined;
  /** Rejects if a part that the instance cannot do without has died. */
  readonly broken: Promise<never>;
  close(): Promise<void>;
}

const DRAIN_MS = 20_000;

/** The header tells Envoy that nothing was done, so it may ask another replica. */
const starting = answering(503, 'Rowhouse is starting. Try again in a moment.', { 'x-rowhouse-starting': 'true' });

/** Starts the services in this process, behind one port. If any fails to start, those before it are stopped again. */
export async function startInstance(dir: string, services: readonly Service[]): Promise<Instance> {
  const addresses = readAddresses(dir, process.env);
  const { host, port, remotePort, tls, metrics } = addresses;
  const isOnly = (service: Service): boolean => services.every((one) => one === service);
  // The pages need no secrets, so a replica of them is given none.
  const config = isOnly('web') ? undefined : loadConfig(dir);
  if (config) refuseIfHalfRestored(config.dataDir);
  const url = config?.baseUrl ?? process.env.ROWHOUSE_BASE_URL ?? `http://localhost:${port}`;
  const broken = Promise.withResolvers<never>();
  const doors: FrontDoor[] = [];
  const closers: (() => Promise<void>)[] = [];
  async function close(graceMs: number): Promise<void> {
    await Promise.all(doors.splice(0).map((door) => door.close(graceMs)));
    for (const closer of closers.splice(0).reverse()) await closer();
  }

  let routes: FrontDoorRoutes = { http1: starting, http2: starting };
  let scrape: FrontDoorRoutes['http1'] = starting;
  const current: FrontDoorRoutes = {
    http1: (request, response) => routes.http1(request, response),
    http2: (request, response) => routes.http2(request, response),
  };
  async function open(flag: string, ...args: Parameters<typeof openFrontDoor>): Promise<number> {
    const door = await openFrontDoor(...args).catch(listenFailure(args[0], args[1], `./installer ${flag}`));
    doors.push(door);
    return door.port;
  }
  /** Gives the address at which the pages reach the API. */
  async function openDoors(): Promise<string> {
    const options = { tls: tls && { ...tls, url }, connections: loadLimits(dir, process.env).limits.connections };
    await open('--port', host, port, current, options);
    if (remotePort) await open('--remote-port', host, remotePort, current, options);
    // The certificate names the public host, which this machine may not even resolve.
    if (tls) return `http://${LOOPBACK}:${await open('--port', LOOPBACK, 0, current)}`;
    return `http://${host?.includes(':') ? `[${host}]` : (host ?? LOOPBACK)}:${port}`;
  }

  try {
    // The ports are taken first, so that one in use is reported at once.
    const ownUrl = isOnly('db') ? url : await openDoors();
    if (metrics) {
      const http2 = answering(404, 'Ask over HTTP/1.1.');
      await open('--metrics-port', metrics.host, metrics.port, { http1: (...call) => scrape(...call), http2 });
    }
    const events = { onFault: console.error, onDeath: broken.reject };
    const hasDatabase = isOnly('db') || (services.includes('db') && !usesExternalDatabase());
    const place = isOnly('db') ? { host: host ?? '0.0.0.0', port } : undefined;
    const database = config && hasDatabase ? startApplicationDatabase(config, events, place) : undefined;
    database?.then(
      ({ close }) => closers.unshift(close),
      () => {},
    );
    const running = await startServices({ config, services, addresses, database, ownUrl, closers });
    routes = running.routes;
    if (metrics) ({ routes, scrape } = (await import('./monitor.ts')).monitor(running, config?.dataDir));
    return { url, databasePort: (await database)?.port, broken: broken.promise, close: () => close(DRAIN_MS) };
  } catch (error) {
    await close(0);
    throw error;
  }
}
