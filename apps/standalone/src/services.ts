import type { IncomingMessage, ServerResponse } from 'node:http';
import { parsePort } from '@rowhouse/db/listening';
import type { Config, Platform } from '@rowhouse/platform';
import { withEmbeddedDatabase } from './application-database.ts';
import { answering, type FrontDoorRoutes } from './front-door.ts';
import { startWeb } from './web.ts';

export const SERVICES = ['web', 'api', 'remote', 'jobs', 'db'] as const;
export type Service = (typeof SERVICES)[number];

type Handler = (request: IncomingMessage, response: ServerResponse) => void;

const API_PATHS = /^\/(api\/|csv\/|(healthz|readyz|metrics)(\?|$))/;

/** Modules load here, while the application database opens on its own thread. */
export async function startServices(
  config: Config,
  services: readonly Service[],
  database: Promise<{ readonly port: number }> | undefined,
  ownUrl: string,
  closers: (() => Promise<void>)[],
): Promise<FrontDoorRoutes> {
  let opened: Promise<Platform> | undefined;
  function platform(): Promise<Platform> {
    opened ??= Promise.all([import('@rowhouse/platform'), database]).then(async ([{ openPlatform }, embedded]) => {
      const platform = await openPlatform(embedded ? withEmbeddedDatabase(config, embedded.port) : config);
      closers.push(platform.close);
      return platform;
    });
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

  const sqlPort = process.env.ROWHOUSE_SQL_PORT;
  const [api, remote, jobs, web, sql] = [
    start('api', async () => (await Promise.all([import('@rowhouse/api'), platform()]))[0].createApi(await platform())),
    start('remote', async () => (await import('@rowhouse/remote')).createRemote(await platform())),
    start('jobs', async () => ({ close: (await import('@rowhouse/jobs')).startJobs(await platform()).stop })),
    start('web', () => startWeb(ownUrl)),
    // It needs what the remote needs, the hosted databases' files, so it runs wherever that does.
    sqlPort &&
      start('remote', async () =>
        (await import('@rowhouse/db/hosted')).startHostedSql(await platform(), {
          host: process.env.ROWHOUSE_LISTEN_ADDRESS || undefined,
          port: parsePort(sqlPort),
        }),
      ),
  ];
  // All must have settled before a failure is raised, or a part could start after the others were closed.
  await Promise.allSettled([api, remote, jobs, web, sql, database]);
  const [apiPart, remotePart, , webPart] = await Promise.all([api, remote, jobs, web, sql]);
  const absent = answering(404, 'This part of Rowhouse does not serve that path.');
  // Without the API, a process answers health checks by itself.
  const healthy = answering(200, 'ok');
  const apiPaths: Handler =
    apiPart?.handle ?? ((request, response) => (request.url === '/healthz' ? healthy : absent)(request, response));
  return {
    http2: remotePart?.handle ?? absent,
    http1(request, response) {
      const url = request.url ?? '';
      const handler = url.startsWith('/remote-files/')
        ? remotePart?.handle
        : API_PATHS.test(url)
          ? apiPaths
          : webPart?.handle;
      (handler ?? absent)(request, response);
    },
  };
}
