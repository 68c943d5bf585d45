import { statfs } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { FrontDoorRoutes } from './front-door.ts';
import { type Running, serviceFor } from './services.ts';

/** The calls that mark a clone or fetch, and a push. A client chooses the path, so the rest share a label. */
const REMOTE_CALLS = ['Root', 'ListTableFiles', 'StreamDownloadLocations', 'GetUploadLocations', 'Commit'];

export interface Monitor {
  /** The same routes, measured. */
  readonly routes: FrontDoorRoutes;
  /** Answers Prometheus. */
  readonly scrape: FrontDoorRoutes['http1'];
}

/** Measures what passes through this process. The API, where it runs, adds the state of the whole instance. */
export function monitor({ routes, scrapeApi }: Running, dataDir: string | undefined): Monitor {
  const registry = new Registry();
  const common = { registers: [registry], buckets: [0.005, 0.025, 0.1, 0.25, 1, 5, 30, 300] };
  const requests = new Histogram({
    ...common,
    name: 'rowhouse_request_duration_seconds',
    help: 'Time taken to answer for pages, the API and table files',
    labelNames: ['part', 'status'],
  });
  const calls = new Histogram({
    ...common,
    name: 'rowhouse_remote_call_duration_seconds',
    help: "Time taken by calls of Dolt's remote protocol. Each push ends with a Commit",
    labelNames: ['call'],
  });
  const disk = new Gauge({
    registers: [registry],
    name: 'rowhouse_disk_bytes',
    help: 'Space on the file system of the data folder',
    labelNames: ['state'],
  });
  if (!scrapeApi) collectDefaultMetrics({ register: registry });

  async function text(): Promise<string> {
    const space = dataDir && (await statfs(dataDir));
    if (space) {
      disk.set({ state: 'free' }, space.bavail * space.bsize);
      disk.set({ state: 'total' }, space.blocks * space.bsize);
    }
    return `${await registry.metrics()}${(await scrapeApi?.()) ?? ''}`;
  }
  function time(histogram: Histogram, response: ServerResponse | Http2ServerResponse, labels: () => object): void {
    const end = histogram.startTimer();
    response.once('close', () => end({ ...labels() }));
  }
  return {
    routes: {
      http1(request, response) {
        const part = serviceFor(request.url ?? '');
        time(requests, response, () => ({ part, status: response.statusCode }));
        routes.http1(request, response);
      },
      http2(request, response) {
        const call = REMOTE_CALLS.find((name) => request.url.endsWith(`/${name}`)) ?? 'other';
        time(calls, response, () => ({ call }));
        routes.http2(request, response);
      },
    },
    scrape(_, response) {
      text().then(
        (body) => response.setHeader('content-type', registry.contentType).end(body),
        (error: Error) => response.writeHead(503).end(`${error.message}\n`),
      );
    },
  };
}
