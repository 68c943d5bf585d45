/** Remakes the recorded merges: `node --conditions rowhouse-source record-merges.ts`, with dolt on PATH. */
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Dolt } from '@rowhouse/test-support';
import { mergeInDolt, scenarioScript } from './dolt-merges.ts';

const target = join(import.meta.dirname, '../fixtures/dolt-merges');
// Mostly small tables, to keep the repository small.
const seeds = Array.from({ length: 80 }, (_, at) => 10_000 + at).filter(
  (seed, at) => at < 5 || scenarioScript(seed).length < 5000,
);
const dolt = new Dolt();
const { folder, errors } = await mergeInDolt(dolt, seeds);
await dolt.run(folder, ['gc', '--full']);
rmSync(target, { recursive: true, force: true });
cpSync(join(folder, '.dolt/noms'), join(target, 'noms'), { recursive: true, filter: (path) => !path.endsWith('LOCK') });
writeFileSync(join(target, 'merges.json'), `${JSON.stringify({ seeds, errors })}\n`);
