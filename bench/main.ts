// Runs the named benchmarks, or the usual ones, each in its own process. Options, such as --rows=100000, are passed on.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

const USUAL = [
  'queries',
  'sysbench',
  'storage',
  'stalls',
  'transfers',
  'history',
  'start-up',
  'stored-programs',
  'pull-requests',
  'many-pulls',
  'imports',
];
/** `growth` runs only when it is named: it needs 10 GB of disk. */
const SUITES = [...USUAL, 'growth'];

const words = process.argv.slice(2);
const names = words.filter((word) => !word.startsWith('-'));
const unknown = names.find((name) => !SUITES.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark '${unknown}'. Choose among ${SUITES.join(', ')}; write options as --rows=1000.`);
  process.exit(2);
}
for (const suite of names.length > 0 ? names : USUAL) {
  console.log(`\n${suite}`);
  const args = [join(import.meta.dirname, `${suite}.ts`), ...words.filter((word) => word.startsWith('-'))];
  if (spawnSync(process.execPath, [...process.execArgv, ...args], { stdio: 'inherit' }).status !== 0)
    process.exitCode = 1;
}
