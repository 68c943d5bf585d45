// Records what this release promises. Earlier releases' records stay, and go on being tested.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT } from '@rowhouse/test-support';
import { flagsContract } from './flags.ts';
import { embeddableContract } from './library-exports.ts';
import { makeSample } from './sample-instance.ts';

const readJson = (path: string) => JSON.parse(readFileSync(join(CHECKOUT, path), 'utf8'));
const folder = join(import.meta.dirname, 'fixtures', readJson('package.json').version);
const save = (name: string, value: unknown, indent = 1): void =>
  writeFileSync(join(folder, name), `${JSON.stringify(value, null, indent)}\n`);

mkdirSync(folder, { recursive: true });
save('openapi.json', readJson('apps/api/openapi.json'), 0);
save('flags.json', await flagsContract());
save('exports.json', embeddableContract());
save('answers.json', await makeSample(folder));
console.log(`Recorded ${folder}. Commit it.`);
