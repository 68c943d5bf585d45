// Usage: npm run record -- [--postgres] PORT FILE...
// Fills in the outcomes that are still empty, from a real server on that loopback port.
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { postgresConnector } from './postgres-scripts.ts';
import { parseScript, printScript } from './sql-script-format.ts';
import { mysqlConnector, runCase } from './sql-servers.ts';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { postgres: { type: 'boolean' } } });
const [port, ...files] = positionals;
const connect = (values.postgres ? postgresConnector : mysqlConnector)(Number(port));
for (const file of files) {
  const recorded = [];
  for (const script of parseScript(readFileSync(file, 'utf8'))) {
    const answers = await runCase(script, connect);
    const steps = script.steps.map((step, i) => {
      const { outcome, message } = answers[i];
      if (step.outcome.length > 0) return step;
      if (message) console.log(`${outcome.at(-1)}: ${message}\n  for: ${step.sql}`);
      return { ...step, outcome };
    });
    recorded.push({ ...script, steps });
  }
  writeFileSync(file, printScript(recorded));
}
