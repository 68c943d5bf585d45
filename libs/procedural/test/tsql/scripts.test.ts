import { join } from 'node:path';
import { Engine, MemorySource } from '@rowhouse/sql';
import { describeScripts, engineConnector, inDialect } from '@rowhouse/test-support/sql-scripts';
import { storedPrograms } from '../../src/index.ts';

const engine = new Engine({ source: new MemorySource(), programs: storedPrograms });
describeScripts(join(import.meta.dirname, 'scripts'), inDialect('tsql', engineConnector(engine)));
