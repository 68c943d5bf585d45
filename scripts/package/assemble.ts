// Copies the built packages to dist/node_modules/@rowhouse/, where they find each other without the workspace's links.
import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { ROOT, readJson, runTimeDependencies, workspaces } from './manifest.ts';

const SHIPPED = ['package.json', 'dist', 'data', 'openapi.json', '.next', 'next.config.mjs', 'public'];
const ONLY_FOR_BUILDING = /\.(d\.ts|map|tsbuildinfo|nft\.json)$|\/\.next\/(cache|types|diagnostics|trace[^/]*)$/;

if (!isDeepStrictEqual(readJson('package.json').dependencies, runTimeDependencies()))
  throw new Error("The root's dependencies differ from the workspaces'. Run npm run list-dependencies, and commit.");

rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
for (const [folder, { name }] of workspaces()) {
  for (const entry of SHIPPED.filter((one) => existsSync(join(ROOT, folder, one)))) {
    cpSync(join(ROOT, folder, entry), join(ROOT, 'dist', 'node_modules', name, entry), {
      recursive: true,
      filter: (path) => !ONLY_FOR_BUILDING.test(path),
    });
  }
}
