import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Config, Platform } from '@rowhouse/platform';
import type { Addresses } from './addresses.ts';
import { withEmbeddedDatabase } from './application-database.ts';
import { answering, type FrontDoorRoutes } from './front-door.ts';
import { startWeb } from './web.ts';

export const SERVICES = ['web', 'api', 'remote', 'jobs', 'db'] as const;
export type Service = (typeof SERVICES)[number];

type Handler = (request: IncomingMessage, response: ServerResponse) => void;

const API_PATHS = /^\/(api\/|csv\/|sso\/|(healthz|readyz|metrics|sso|oauth\/token)(\?|$))/;

export function serviceFor(url: string): 'remote' | 'api' | 'web' {
  if (url.startsWith('/remote-files/')) return 'remote';
  return API_PATHS.test(url) ? 'api' : 'web';
}

interface Setting {
  /** Undefined only where no service needs the platform. */
  readonly config: Config | undefined;
  readonly services: readonly Service[];
  readonly addresses: Addresses;
  readonly database: Promise<{ readonly port: number }> | undefined;
  readonly ownUrl: string;
  readonly closers: (() => Promise<void>)[];
}

export interface Running {
  readonly routes: FrontDoorRoutes;
  readonly scrapeApi: (() => Promise<string>) | undefined;
}

async function startJobRunner(platform: Platform): Promise<{ close(): Promise<void> }> {
  const socket = platform.config.jobEngineSocket;
  const isolation = socket
    ? await (await import('@rowhouse/jobs/containers')).openContainers(platform, socket)
    : undefined;
  return { close: (await import('@rowhouse/jobs')).startJobs(platform, isolation).stop };
}

/** Modules load here, while the application database opens on its own thread. */
export async function startServices({
  config,
  services,
  addresses,
  database,
  ownUrl,
  closers,
}: Setting): Promise<Running> {
  async function open(config: Config): Promise<Platform> {
    const [{ openPlatform }, embedded] = await Promise.all([import('@rowhouse/platform'), database]);
    const platform = await openPlatform(embedded ? withEmbeddedDatabase(config, embedded.port) : config);
    closers.push(platform.close);
    if (config.redis) {
      const { relaySignals } = await import('@rowhouse/jobs/redis-relay');
      closers.push(relaySignals(platform, config.redis, services.includes('jobs')).close);
    }
    return platform;
  }
  let opened: Promise<Platform> | undefined;
  function platform(): Promise<Platform> {
    opened ??= open(config as Config);
    return opened;
  }
  async function start<Part extends { close(): Promise<void> }>(
    service: Service,
    create: () => Promise<Part>,
  ): Promise<Part | undefined> {
    if (!services.includes(service)) return undefined;
    const part = await create();
    closers.push(() => part.close());
    return part;
  }

  const sqlAddress = addresses.sql && { ...addresses.sql, host: addresses.host };
  const [api, remote, jobs, web, sql] = [
    start('api', async () => (await Promise.all([import('@rowhouse/api'), platform()]))[0].createApi(await platform())),
    start('remote', async () => (await import('@rowhouse/remote')).createRemote(await platform())),
    start('jobs', async () => startJobRunner(await platform())),
    start('web', () => startWeb(ownUrl)),
    // It needs what the remote needs, the hosted databases' files, so it runs wherever that does.
    sqlAddress &&
      start('remote', async () => (await import('@rowhouse/db/hosted')).startHostedSql(await platform(), sqlAddress)),
  ];
  // All must have settled before a failure is raised, or a part could start after the others were closed.
  await Promise.allSettled([api, remote, jobs, web, sql, database]);
  const [apiPart, remotePart, , webPart] = await Promise.all([api, remote, jobs, web, sql, database]);
  const absent = answering(404, 'This part of Rowhouse does not serve that path.');
  // Without the API, a process answers health checks by itself.
  const healthy = answering(200, 'ok');
  const apiPaths: Handler =
    apiPart?.handle ?? ((request, response) => (request.url === '/healthz' ? healthy : absent)(request, response));
  const handlers = { api: apiPaths, remote: remotePart?.handle ?? absent, web: webPart?.handle ?? absent };
  const http1: Handler = (request, response) => handlers[serviceFor(request.url ?? '')](request, response);
  return { routes: { http1, http2: handlers.remote }, scrapeApi: apiPart?.scrape };
}
