import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseScript } from './sql-script-format.ts';
import { type Connector, runCase } from './sql-servers.ts';

export { parseScript } from './sql-script-format.ts';
export { type Connector, engineConnector, inDialect, mysqlConnector } from './sql-servers.ts';

const ANY_REFUSAL = /^error (?!1064|1235)/;

/** Declares a test for each case of each `.cases` file in the folder. */
export function describeScripts(folder: string, connect: Connector): void {
  describe.each(readdirSync(folder).filter((name) => name.endsWith('.cases')))('%s', (file) => {
    for (const script of parseScript(readFileSync(join(folder, file), 'utf8'))) {
      it(script.title, async () => {
        expect(script.steps).not.toEqual([]);
        const actual = await runCase(script, connect);
        for (const [i, { sql, outcome: expected }] of script.steps.entries()) {
          const { outcome, message = '' } = actual[i];
          const seen = outcome.map((line, j) => (expected[j] === 'error' && ANY_REFUSAL.test(line) ? 'error' : line));
          expect(seen, `${sql}\n${message}\n`).toEqual(expected);
        }
      });
    }
  });
}
