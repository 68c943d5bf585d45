import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { type Platform, PlatformError, providersOf } from '@rowhouse/platform';
import { instanceRoutes } from '../contract/instance.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { Metrics } from './metrics.ts';

const PACKAGE = new URL('../../', import.meta.url);
const { version } = JSON.parse(readFileSync(new URL('package.json', PACKAGE), 'utf8')) as { version: string };

@Serves(instanceRoutes)
export class InstanceController {
  constructor(
    @InjectPlatform() private readonly platform: Platform,
    private readonly metrics: Metrics,
  ) {}

  async getInstance(): Reply<'getInstance'> {
    const { baseUrl, openSignUp, mail, signOn } = this.platform.config;
    const signUpOpen = !signOn.required && (openSignUp || (await this.platform.prisma.signUpRule.count()) > 0);
    const entry = { signUpOpen, signOn: providersOf(this.platform.config), signOnRequired: signOn.required };
    return { data: { version, baseUrl, ...entry, sendsMail: mail.smtp !== undefined } };
  }

  getOpenApi({ reply }: Call<'getOpenApi'>): Reply<'getOpenApi'> {
    reply.type('application/json');
    return readFile(new URL('openapi.json', PACKAGE));
  }

  async getHealth(): Reply<'getHealth'> {
    return { status: 'ok' };
  }

  async getReadiness(): Reply<'getReadiness'> {
    await this.platform.prisma.account.findFirst({ select: { id: true } }).catch((cause: unknown) => {
      throw new PlatformError('SERVICE_UNAVAILABLE', 'The application database is not answering.', { cause });
    });
    return { status: 'ok' };
  }

  async getMetrics({ reply }: Call<'getMetrics'>): Reply<'getMetrics'> {
    const { type, text } = await this.metrics.scrape();
    reply.type(type);
    return text;
  }
}
