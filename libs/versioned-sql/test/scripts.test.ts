import { join } from 'node:path';
import { scratchFolder } from '@rowhouse/test-support';
import { describeScripts, engineConnector } from '@rowhouse/test-support/sql-scripts';
import { afterAll } from 'vitest';
import { createEngine, openDataFolder } from '../src/index.ts';

const engine = createEngine(openDataFolder(scratchFolder()));
afterAll(() => engine.close());

describeScripts(join(import.meta.dirname, 'scripts'), engineConnector(engine));
