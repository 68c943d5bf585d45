import { join } from 'node:path';
import { Engine, MemorySource } from '@rowhouse/sql';
import { describeScripts, engineConnector } from '@rowhouse/test-support/sql-scripts';
import { mysqlPrograms } from '../src/index.ts';

const engine = new Engine({ source: new MemorySource(), programs: mysqlPrograms });
describeScripts(join(import.meta.dirname, 'scripts'), engineConnector(engine));
