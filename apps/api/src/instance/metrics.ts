import { Injectable } from '@nestjs/common';
import { type Platform, SendStatus, storedBytes } from '@rowhouse/platform';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { InjectPlatform } from '../http/platform.ts';

const PROBES = ['/healthz', '/readyz', '/metrics'];

@Injectable()
export class Metrics {
  private readonly registry = new Registry();
  private watchingProcess = false;

  private readonly requests = new Histogram({
    name: 'rowhouse_http_request_duration_seconds',
    help: 'Time taken to answer API requests',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.25, 1, 5, 30],
    registers: [this.registry],
  });

  private readonly workers = this.gauge('workers', 'Worker threads, by state', 'state');
  private readonly waitingTasks = this.gauge('tasks_waiting', 'Tasks that wait for a worker');
  private readonly jobs = this.gauge('jobs', 'Jobs, by status', 'status');
  private readonly jobWait = this.gauge('job_wait_seconds', 'Age of the oldest job that is queued');
  private readonly mail = this.gauge('mail', 'Messages of the last 30 days, by status', 'status');
  private readonly deliveries = this.gauge('webhook_deliveries', 'Deliveries of the last 30 days, by status', 'status');
  private readonly users = this.gauge('users', 'User accounts');
  private readonly databases = this.gauge('databases', 'Hosted databases');
  private readonly bytes = this.gauge('database_bytes', 'The sum of the sizes of hosted databases');

  constructor(@InjectPlatform() private readonly platform: Platform) {}

  observe(request: FastifyRequest, reply: FastifyReply): void {
    // The pattern, never the path: paths are unbounded, and name private databases.
    const labels = { method: request.method, route: request.routeOptions.url ?? 'unknown', status: reply.statusCode };
    this.requests.observe(labels, reply.elapsedTime / 1000);
    // Probes would keep an idle instance writing.
    if (!PROBES.includes(labels.route))
      this.platform.tally.count('requests', reply.elapsedTime, reply.statusCode >= 500);
  }

  async scrape(): Promise<{ type: string; text: string }> {
    // Watching the event loop wakes the process often, so an instance that nobody scrapes does not.
    if (!this.watchingProcess) collectDefaultMetrics({ register: this.registry });
    this.watchingProcess = true;
    const { pool, prisma } = this.platform;
    this.workers.set({ state: 'busy' }, pool.load.busy);
    this.workers.set({ state: 'idle' }, pool.load.idle);
    this.waitingTasks.set(pool.load.waiting);
    for (const status of ['queued', 'running', 'succeeded', 'failed'] as const) {
      this.jobs.set({ status }, await prisma.job.count({ where: { status } }));
    }
    const oldest = await prisma.job.findFirst({
      where: { status: 'queued' },
      orderBy: { id: 'asc' },
      select: { createdAt: true },
    });
    this.jobWait.set(oldest ? (Date.now() - oldest.createdAt.getTime()) / 1000 : 0);
    for (const status of Object.values(SendStatus)) {
      this.mail.set({ status }, await prisma.mail.count({ where: { status } }));
      this.deliveries.set({ status }, await prisma.delivery.count({ where: { status } }));
    }
    this.users.set(await prisma.account.count({ where: { kind: 'user' } }));
    this.databases.set(await prisma.database.count());
    this.bytes.set(await storedBytes(prisma));
    return { type: this.registry.contentType, text: await this.registry.metrics() };
  }

  private gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name: `rowhouse_${name}`, help, labelNames, registers: [this.registry] });
  }
}
