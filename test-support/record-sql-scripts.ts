// Usage: npm run record -- PORT FILE...
// Fills in the outcomes that are still empty, from a real server on that loopback port.
import { readFileSync, writeFileSync } from 'node:fs';
import { parseScript, printScript } from './sql-script-format.ts';
import { mysqlConnector, runCase } from './sql-servers.ts';

const [port, ...files] = process.argv.slice(2);
for (const file of files) {
  const recorded = [];
  for (const script of parseScript(readFileSync(file, 'utf8'))) {
    const answers = await runCase(script, mysqlConnector(Number(port)));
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
