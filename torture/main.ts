import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { CHECKOUT } from '@rowhouse/test-support';

interface Part {
  readonly summary: string;
  readonly tests: string;
  readonly rounds: number;
  /** For a test elsewhere, the variables that give it its rounds. Its seeds are its own. */
  readonly variables?: readonly string[];
}

const PARTS: Readonly<Record<string, Part>> = {
  crashes: { summary: 'kills, with a restart after each', tests: 'torture/crashes', rounds: 500 },
  'power-loss': { summary: 'simulated power cuts', tests: 'torture/power-loss', rounds: 5000 },
  disk: {
    summary: 'full disks and failed fsyncs, and five flipped bits for each',
    tests: 'torture/failing-disk',
    rounds: 60,
  },
  peers: { summary: 'outages and cut pushes', tests: 'torture/failing-peers', rounds: 50 },
  races: { summary: 'acknowledged writes by 16 clients', tests: 'torture/races', rounds: 1500 },
  fuzz: {
    summary: 'changed SQL statements, and inputs for the other parsers in proportion',
    tests: 'torture/fuzz',
    rounds: 100_000,
  },
  syntax: {
    summary: 'changed MySQL statements, only parsed',
    tests: 'libs/sql/test/parser',
    rounds: 200_000,
    variables: ['FUZZ_ROUNDS'],
  },
  postgres: {
    summary: "changed statements in PostgreSQL's dialect",
    tests: 'libs/procedural/test/postgres-fuzz',
    rounds: 100_000,
    variables: ['ROWHOUSE_FUZZ_ROUNDS'],
  },
  'postgres-wire': {
    summary: "changed packets of PostgreSQL's protocol",
    tests: 'libs/postgres-wire/test/connections',
    rounds: 20_000,
    variables: ['ROWHOUSE_FUZZ_ROUNDS'],
  },
  queries: {
    summary: 'seeds of generated queries',
    tests: 'libs/sql/test/generated-queries',
    rounds: 50,
    variables: ['QUERY_SEEDS'],
  },
  alters: {
    summary: 'random changes of schema, compared with dolt',
    tests: 'libs/versioned-sql/test/alter',
    rounds: 200,
    variables: ['ROWHOUSE_ALTER_SEEDS'],
  },
  tsql: {
    summary: 'seeds of damaged T-SQL batches',
    tests: 'libs/procedural/test/tsql/fuzz',
    rounds: 200,
    variables: ['TSQL_FUZZ_SEEDS'],
  },
  merges: {
    summary: 'random merges, compared with dolt',
    tests: 'libs/versioned-sql/test/merge',
    rounds: 500,
    variables: ['ROWHOUSE_MERGE_SEEDS'],
  },
  expressions: {
    summary: 'random expressions, compared with MariaDB',
    tests: 'libs/sql/test/random-expressions',
    rounds: 5000,
    variables: ['ROWHOUSE_EXPRESSIONS'],
  },
};

const USAGE = `Usage: npm run torture -- [PART...] [--rounds N] [--seed N] [--only PATTERN]

Runs the long forms of these parts, or of all. --only picks tests by name.

${Object.entries(PARTS)
  .map(([name, { summary, rounds }]) => `  ${name.padEnd(15)}${rounds} ${summary}`)
  .join('\n')}`;

function fail(message: string): never {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(1);
}

function run(name: string, rounds: string, seed: string, only: string | undefined): boolean {
  const { tests, summary, variables = ['ROWHOUSE_TORTURE_ROUNDS'] } = PARTS[name];
  console.log(`\n${name}: ${rounds} ${summary}`);
  const env = {
    ...process.env,
    ROWHOUSE_TORTURE_SEED: seed,
    ...Object.fromEntries(variables.map((variable) => [variable, rounds])),
  };
  const vitest = [
    join(CHECKOUT, 'node_modules/vitest/vitest.mjs'),
    'run',
    tests,
    '--testTimeout=0',
    ...(only ? ['-t', only] : []),
  ];
  return spawnSync(process.execPath, vitest, { cwd: CHECKOUT, env, stdio: 'inherit' }).status === 0;
}

const options = {
  rounds: { type: 'string' },
  seed: { type: 'string', default: '1' },
  only: { type: 'string' },
  help: { type: 'boolean' },
} as const;
const { values, positionals } = parseArgs({ options, allowPositionals: true });
for (const name of positionals) if (!Object.hasOwn(PARTS, name)) fail(`There is no part '${name}'.`);
if (![values.rounds ?? '1', values.seed].every((text) => /^[1-9]\d{0,8}$/.test(text)))
  fail('--rounds and --seed take whole numbers, from 1.');

if (values.help) console.log(USAGE);
else {
  const chosen = positionals.length > 0 ? positionals : Object.keys(PARTS);
  const failed = chosen.filter(
    (name) => !run(name, values.rounds ?? String(PARTS[name].rounds), values.seed, values.only),
  );
  console.log(
    failed.length === 0 ? '\nEvery part passed.' : `\nFailed: ${failed.join(', ')}. The seed was ${values.seed}.`,
  );
  process.exitCode = Math.min(failed.length, 1);
}
