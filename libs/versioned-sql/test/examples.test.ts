import { join } from 'node:path';
import { runProgram, scratchFolder } from '@rowhouse/test-support';
import { expect, it } from 'vitest';

it.each([
  ['versioned.ts', 'added plum 0.25\n'],
  ['own-source.ts', '998001 996004\n'],
])('runs the example %s', async (name, printed) => {
  const example = join(import.meta.dirname, '..', 'examples', name);
  expect(await runProgram(process.execPath, ['--conditions=rowhouse-source', example, scratchFolder()])).toBe(printed);
});
