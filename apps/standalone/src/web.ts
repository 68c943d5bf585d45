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
  await app.prepare();
  const handle = app.getRequestHandler();
  return { handle: (request, response) => void handle(request, response), close: () => app.close() };
}
