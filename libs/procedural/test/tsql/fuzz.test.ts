import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Engine, MemorySource, SqlError } from '@rowhouse/sql';
import { Random } from '@rowhouse/test-support';
import { parseScript } from '@rowhouse/test-support/sql-scripts';
import { expect, it } from 'vitest';
import { storedPrograms } from '../../src/index.ts';

const folder = join(import.meta.dirname, 'scripts');
const cases = readdirSync(folder).flatMap((name) => parseScript(readFileSync(join(folder, name), 'utf8')));
const piecesOf = (sql) => sql.match(/N?'(?:[^']|'')*'|[@#\w$]+|\S/g);
const allPieces = cases.flatMap(({ steps }) => steps.flatMap(({ sql }) => piecesOf(sql)));
const ODD_VALUES = [
  'NULL',
  '0',
  '-1',
  '2147483648',
  '1e308',
  "''",
  "N'\ud800'",
  '0x',
  '0.5',
  'GETDATE()',
  'NEWID()',
  "CAST('<a/>' AS XML)",
  "'",
  '[',
  '/*',
];

/** Most changes keep the syntax, so that they reach the binder and the functions too. */
function mutated(sql, random) {
  const pieces = piecesOf(sql);
  const values = [...pieces.keys()].filter((at) => /^(?:\d|N?')/.test(pieces[at]));
  const at = random.int(0, pieces.length - 1);
  if (values.length > 0 && random.chance(0.5)) pieces[random.pick(values)] = random.pick(ODD_VALUES);
  else if (random.chance(0.1)) pieces.length = at;
  else
    pieces.splice(
      at,
      random.int(0, 2),
      ...(random.chance(0.7) ? [random.pick(random.chance(0.5) ? pieces : allPieces)] : []),
    );
  return pieces.join(' ').replace(/([-+*/<>!]) =|< >|(\d) \. (\d)/g, (match) => match.replaceAll(' ', ''));
}

// TSQL_FUZZ_SEEDS=200 runs the long form.
const seeds = Array.from({ length: Number(process.env.TSQL_FUZZ_SEEDS ?? 3) }, (_, at) => at + 1);

it.each(seeds)('answers damaged batches with results or with SQL errors (seed %i)', async (seed) => {
  const random = new Random(seed);
  const faults = [];
  let refusals = 0;
  for (const { steps } of cases) {
    const session = new Engine({ source: new MemorySource(), programs: storedPrograms }).openSession();
    await session.query("CREATE DATABASE cases; USE cases; SET @@max_execution_time = 100, @@dialect = 'tsql'");
    for (const sql of steps.flatMap((step) => [mutated(step.sql, random), mutated(step.sql, random), step.sql])) {
      await session
        .query(sql)
        .catch((error) =>
          error instanceof SqlError ? refusals++ : faults.push(`${error.stack.split('\n', 3).join('')}\n${sql}`),
        );
    }
  }
  expect(faults).toEqual([]);
  expect(refusals).toBeGreaterThan(cases.length);
});
