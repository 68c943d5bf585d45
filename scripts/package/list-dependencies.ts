// Copies the workspaces' dependencies to the root's manifest and its entry in the lock file. It installs nothing.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Manifest, ROOT, readJson, runTimeDependencies } from './manifest.ts';

const manifest = readJson('package.json');
const lock = readJson<{ packages: Record<string, Manifest> }>('package-lock.json');
manifest.dependencies = lock.packages[''].dependencies = runTimeDependencies();
for (const [name, content] of Object.entries({ 'package.json': manifest, 'package-lock.json': lock }))
  writeFileSync(join(ROOT, name), `${JSON.stringify(content, null, 2)}\n`);
