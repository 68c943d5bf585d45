import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random, scratchFolder } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { contrast, DARK_SURFACE, LIGHT_SURFACE, readableOn, textOn } from '../src/branding/colours.ts';
import { loadConfig, SECRET_FILES } from '../src/config/config.ts';
import { limitsEnvironment } from '../src/config/limits-config.ts';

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

it('has the limits that its page states', () => {
  const page = readFileSync(new URL('../../../docs/limits.md', import.meta.url), 'utf8');
  const rows = [...page.matchAll(/\| (\S[^|]*)\| `(ROWHOUSE_\w+)`/g)];
  const stated = Object.fromEntries(
    rows.map(([, text, name]) => [name, Number.parseInt(text.replaceAll(',', ''), 10) || undefined]),
  );
  // The number of workers follows the machine.
  expect(stated).toEqual({ ...limitsEnvironment.parse({}), ROWHOUSE_WORKERS: undefined });
  expect(Object.keys(stated).sort()).toEqual(Object.keys(limitsEnvironment.shape).sort());
});

it('keeps text readable, whatever the colours (seed 1)', () => {
  expect([contrast('#000000', '#ffffff'), contrast('#777777', '#ffffff').toFixed(2)]).toEqual([21, '4.48']);
  expect(readableOn('#0b618f', LIGHT_SURFACE)).toBe('#0b618f');
  const random = new Random(1);
  for (let round = 0; round < 200; round++) {
    const colour = `#${Buffer.from(random.bytes(3)).toString('hex')}`;
    const pairs = [LIGHT_SURFACE, DARK_SURFACE].map((surface) => [readableOn(colour, surface), surface]);
    for (const [text, background] of [...pairs, [textOn(colour), colour]])
      expect(contrast(text, background), colour).toBeGreaterThanOrEqual(4.5);
  }
});
