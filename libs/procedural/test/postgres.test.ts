import { join } from 'node:path';
import { Engine, MemorySource } from '@rowhouse/sql';
import { conversationConnector } from '@rowhouse/test-support/postgres-scripts';
import { describeScripts } from '@rowhouse/test-support/sql-scripts';
import { storedPrograms } from '../src/index.ts';

const engine = new Engine({ source: new MemorySource(), programs: storedPrograms });
describeScripts(join(import.meta.dirname, 'postgres'), conversationConnector(engine));
