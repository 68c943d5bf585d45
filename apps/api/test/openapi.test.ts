import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { openApiDocument } from '../src/contract/openapi.ts';

it('has openapi.json in step with the contract', () => {
  const committed = readFileSync(new URL('../openapi.json', import.meta.url), 'utf8');
  expect(committed === openApiDocument(), 'Run `npm run openapi -w apps/api`.').toBe(true);
});
