import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { Engine } from '@rowhouse/sql';
import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client';

const TOTALS = [
  { name: 'rowhouse_sql_connections_total', help: 'Connections that signed in', counter: 'Connections', scale: 1 },
  { name: 'rowhouse_sql_statements_total', help: 'Statements run', counter: 'Questions', scale: 1 },
  { name: 'rowhouse_sql_errors_total', help: 'Statements that failed', counter: 'Query_errors', scale: 1 },
  {
    name: 'rowhouse_sql_statement_seconds_total',
    help: 'Time spent in statements',
    counter: 'Query_time_ms',
    scale: 0.001,
  },
];

/** Serves the engine's counters to Prometheus. They are read when asked for, so statements pay nothing. */
export async function serveMetrics({ state }: Engine, host: string, port: number): Promise<Server> {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  for (const { name, help, counter, scale } of TOTALS) {
    new Counter({
      name,
      help,
      registers,
      collect() {
        this.reset();
        this.inc(state.counters[counter] * scale);
      },
    });
  }
  new Gauge({
    name: 'rowhouse_sql_connections',
    help: 'Open connections',
    labelNames: ['state'],
    registers,
    collect() {
      const running = [...state.sessions.values()].filter(({ activity }) => activity.sql !== undefined).length;
      this.set({ state: 'running' }, running);
      this.set({ state: 'idle' }, state.sessions.size - running);
    },
  });
  const server = createServer(async (request, response) => {
    if (request.url !== '/metrics') response.writeHead(404).end();
    else response.writeHead(200, { 'content-type': registry.contentType }).end(await registry.metrics());
  });
  await once(server.listen(port, host), 'listening');
  return server;
}
