import { join } from 'node:path';
import { describeScripts, engineConnector } from '@rowhouse/test-support/sql-scripts';
import { Engine, MemorySource } from '../src/index.ts';

describeScripts(join(import.meta.dirname, 'scripts'), engineConnector(new Engine({ source: new MemorySource() })));
