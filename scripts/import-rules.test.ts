import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { importFaults } from './import-rules.ts';

function faultsFor(owner, specifier, dependencies = [specifier]) {
  const root = scratchFolder();
  for (const folder of ['libs', 'apps', `${owner}/src`]) mkdirSync(join(root, folder), { recursive: true });
  const manifest = { dependencies: Object.fromEntries(dependencies.map((name) => [name, '*'])) };
  writeFileSync(join(root, owner, 'package.json'), JSON.stringify(manifest));
  writeFileSync(join(root, owner, 'src/a.ts'), `import { x } from '${specifier}';`);
  return importFaults(root).join();
}

it('allows a declared import from a lower layer', () => {
  expect(faultsFor('libs/history', '@rowhouse/prolly')).toBe('');
});

it.each([
  ['libs/prolly', '@rowhouse/history', undefined, 'against the layers'],
  ['libs/sql', '@rowhouse/chunks', undefined, 'against the layers'],
  ['apps/web', '@rowhouse/platform', undefined, 'against the layers'],
  ['libs/sql', '../../chunks/src/index.ts', [], 'outside its package'],
  ['libs/sql', 'zod', [], 'not among the dependencies'],
  ['libs/unknown', 'zod', undefined, 'no place in the layers'],
])('refuses %s importing %s', (owner, specifier, dependencies, reason) => {
  expect(faultsFor(owner, specifier, dependencies)).toContain(reason);
});
