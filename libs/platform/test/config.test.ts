import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { loadConfig, SECRET_FILES } from '../src/config/config.ts';

it('reads secrets as editors save them, and lets variables override them', () => {
  const dir = scratchFolder();
  expect(() => loadConfig(dir, {})).toThrow(/is missing\. Run \.\/installer, or set/);
  mkdirSync(join(dir, '.secrets'));
  for (const file of Object.values(SECRET_FILES)) writeFileSync(join(dir, '.secrets', file), '\uFEFFa secret \r\n');
  expect(
    loadConfig(dir, {
      ROWHOUSE_SIGNING_KEY: 'other',
      ROWHOUSE_BASE_URL: 'https://Data.example.org/',
      ROWHOUSE_WORKERS: '',
    }),
  ).toMatchObject({
    defaultUser: { password: 'a secret ' },
    signingKey: 'other',
    baseUrl: 'https://data.example.org',
    dataDir: join(dir, 'data'),
  });
});

it('names every variable that is wrong', () => {
  expect(() => loadConfig('.', { ROWHOUSE_DB_PORT: 'x', ROWHOUSE_BASE_URL: 'example.org' })).toThrow(
    /ROWHOUSE_BASE_URL: .*\nROWHOUSE_DB_PORT: /,
  );
});
