import type { Dolt } from '@rowhouse/test-support';
import { randomScenario } from './random-edits.ts';

/** Leaves branches `ours-N` and `theirs-N`, and dolt's merge of them, uncommitted, on `dolt-N`. */
export function scenarioScript(seed: number, { base, ours, theirs } = randomScenario(seed)): string {
  const branch = (name: string, start: string, statements: string[]) => [
    `call dolt_checkout('-b', '${name}-${seed}', '${start}')`,
    ...statements,
    `call dolt_commit('-A', '--allow-empty', '-m', '${name}')`,
  ];
  const statements = [
    ...branch('base', 'main', base),
    ...branch('theirs', `base-${seed}`, theirs),
    ...branch('ours', `base-${seed}`, ours),
    `call dolt_checkout('-b', 'dolt-${seed}')`,
    `call dolt_merge('--no-commit', 'theirs-${seed}')`,
  ];
  return statements.map((statement) => `${statement};\n`).join('');
}

/**
 * A repository in which dolt has merged each seed's scenario, and for each seed the error of dolt's merge, if any.
 * One process runs as many as it can: some merges crash it.
 */
export async function mergeInDolt(
  dolt: Dolt,
  seeds: number[],
): Promise<{ folder: string; errors: Record<number, string> }> {
  const folder = await dolt.init();
  const errors: Record<number, string> = {};
  for (let waiting = seeds; waiting.length > 0; ) {
    const scripts = waiting.map((seed) => `${scenarioScript(seed)}select 'ended ${seed}.';\n`);
    const input = `set dolt_force_transaction_commit = 1;\n${scripts.join('')}`;
    const { stdout, stderr } = await dolt.attempt(folder, ['sql', '--continue', '-r', 'csv'], { input });
    for (const [, seed, error] of stderr.matchAll(/dolt_merge\('--no-commit', 'theirs-(\d+)'\): (.{0,100})/g))
      errors[seed] = error;
    const [crashed, ...rest] = waiting.filter((seed) => !stdout.includes(`ended ${seed}.`));
    if (crashed !== undefined) errors[crashed] = `crash: ${stderr.match(/^panic: .{0,100}/gm)?.at(-1)}`;
    waiting = rest;
  }
  return { folder, errors };
}
