import { join } from 'node:path';
import { scratchFolder } from '@rowhouse/test-support';
import { describeScripts, mysqlConnector } from '@rowhouse/test-support/sql-scripts';
import { afterAll, expect } from 'vitest';
import { startSqlServer } from '../src/index.ts';

// The engine's scripts, which its own tests run in memory, must hold on repositories and over the wire too.
const faults = [];
const options = { dataDir: scratchFolder(), host: '127.0.0.1', port: 0, user: 'root', password: '' };
const server = await startSqlServer(options, (fault) => faults.push(fault));
afterAll(async () => {
  await server.close();
  expect(faults).toEqual([]);
});

for (const library of ['sql', 'procedural'])
  describeScripts(join(import.meta.dirname, '../../../libs', library, 'test/scripts'), mysqlConnector(server.port));
