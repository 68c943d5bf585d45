import type { EventEmitter } from 'node:events';
import type { Logger } from 'pino';
import type { Authenticator } from './accounts/authenticator.ts';
import type { Config } from './config/config.ts';
import type { PrismaClient } from './generated/client.ts';
import type { HostedDatabases } from './hosted/index.ts';
import type { UploadStorage } from './imports/upload-storage.ts';
import type { RefCache } from './reading/ref-cache.ts';
import type { ResultCache } from './reading/result-cache.ts';
import type { Providers } from './sign-on/providers.ts';
import type { Tally } from './status/tally.ts';
import type { TaskRunner } from './workers/pool.ts';

/** Hints that save a poll. Losing one delays work, and loses none. */
export interface Signals {
  jobQueued: [];
  jobEnded: [uuid: string];
  outboxFilled: [];
}

export interface Platform {
  readonly config: Config;
  readonly log: Logger;
  readonly prisma: PrismaClient;
  readonly pool: TaskRunner;
  readonly auth: Authenticator;
  readonly providers: Providers;
  readonly tally: Tally;
  readonly hosted: HostedDatabases;
  readonly uploads: UploadStorage;
  readonly refs: RefCache;
  readonly results: ResultCache;
  readonly signals: EventEmitter<Signals>;
  close(): Promise<void>;
}
