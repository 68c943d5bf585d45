// Statements from the scripts, with words swapped, dropped and doubled. Each must run or be refused: never crash.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Engine, MemorySource } from '@rowhouse/sql';
import { Random } from '@rowhouse/test-support';
import { conversationConnector } from '@rowhouse/test-support/postgres-scripts';
import { parseScript } from '@rowhouse/test-support/sql-scripts';
import { expect, it } from 'vitest';
import { storedPrograms } from '../src/index.ts';

const ROUNDS = Number(process.env.ROWHOUSE_FUZZ_ROUNDS ?? 2000);
const SEED = Number(process.env.ROWHOUSE_TORTURE_SEED ?? 1);

const folder = join(import.meta.dirname, 'postgres');
const cases = readdirSync(folder).flatMap((file) => parseScript(readFileSync(join(folder, file), 'utf8')));
const wordsOf = (sql) => sql.match(/'[^']*'|\$\$|[\w.]+|[-<>=:|#@~]+|\S/g);
const vocabulary = cases.flatMap(({ steps }) => steps.flatMap(({ sql }) => wordsOf(sql)));
const kindOf = (word) => (/^['\d]|^NULL$/.test(word) ? 'literal' : /^[a-z]/.test(word) ? 'name' : 'other');
const byKind = Object.groupBy(vocabulary, kindOf);

function mutated(sql, random) {
  const words = wordsOf(sql);
  const at = random.int(0, words.length - 1);
  // A word of the same kind gets past the parser more often, to the binder and the functions.
  if (random.chance(0.7)) words[at] = random.pick(byKind[kindOf(words[at])]);
  else words.splice(at, random.int(0, 2), ...Array.from({ length: random.int(0, 2) }, () => random.pick(vocabulary)));
  return words.join(' ');
}

it(`answers changed statements with a result or an SQL error (seed ${SEED})`, async () => {
  const random = new Random(SEED);
  const crashes = [];
  let succeeded = 0;
  const stepCount = cases.reduce((count, { steps }) => count + steps.length, 0);
  for (const { steps } of cases) {
    const engine = new Engine({
      source: new MemorySource(),
      programs: storedPrograms,
      variables: { max_execution_time: 50 },
    });
    await engine.openSession().query('CREATE DATABASE cases');
    const connection = conversationConnector(engine)('cases');
    for (const { sql } of steps) {
      for (let round = 0; round < ROUNDS / stepCount; round++) {
        const changed = mutated(sql, random);
        const answer = await connection.run(changed).catch((error) => void crashes.push(`${changed}\n${error.stack}`));
        if (answer && !answer.error) succeeded++;
      }
      await connection.run('ROLLBACK');
      await connection.run(sql).catch((error) => void crashes.push(`${sql}\n${error.stack}`));
    }
    await engine.close();
  }
  expect(crashes).toEqual([]);
  expect(succeeded).toBeGreaterThan(ROUNDS / 50);
});
