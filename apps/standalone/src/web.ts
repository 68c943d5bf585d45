import type { IncomingMessage, ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';

export interface Web {
  handle(request: IncomingMessage, response: ServerResponse): void;
  close(): Promise<void>;
}

const require = createRequire(import.meta.url);

/** Serves the built pages. `apiUrl` is where this process reaches the API. */
export async function startWeb(apiUrl: string): Promise<Web> {
  Object.assign(process.env, { NODE_ENV: 'production', NEXT_TELEMETRY_DISABLED: '1' });
  process.env.ROWHOUSE_API_URL ||= apiUrl;
  const next: typeof import('next').default = require('next');
  const app = next({ dev: false, quiet: true, dir: dirname(require.resolve('@rowhouse/web/package.json')) });
  // Quiet or not, Next says how long its configuration took to load, and every line of the log must be JSON.
  const { log } = console;
  console.log = () => {};
  await app.prepare().finally(() => Object.assign(console, { log }));
  const handle = app.getRequestHandler();
  return { handle: (request, response) => void handle(request, response), close: () => app.close() };
}
