import { globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const ROOT: string = join(import.meta.dirname, '..', '..');

export interface Manifest {
  readonly name: string;
  dependencies?: Record<string, string>;
}

export const readJson = <Value = Manifest>(path: string): Value => JSON.parse(readFileSync(join(ROOT, path), 'utf8'));

/** Each package of the workspace that ships, by its folder. */
export function workspaces(): [folder: string, manifest: Manifest][] {
  return globSync('{libs,apps}/*/package.json', { cwd: ROOT }).map((path) => [dirname(path), readJson(path)]);
}

/** The pages' other libraries are compiled into them. */
const WEB_AT_RUN_TIME = ['next', 'react', 'react-dom'];

/** What the packed form needs from the registry. npm reads only the root's list, and for a git URL as it is committed. */
export function runTimeDependencies(): Record<string, string> {
  const all = new Map<string, string>();
  for (const [folder, { dependencies = {} }] of workspaces()) {
    for (const [name, version] of Object.entries(dependencies)) {
      if (name.startsWith('@rowhouse/') || (folder === 'apps/web' && !WEB_AT_RUN_TIME.includes(name))) continue;
      if ((all.get(name) ?? version) !== version)
        throw new Error(`${folder} wants ${name} ${version}, and another package ${all.get(name)}. Use one version.`);
      all.set(name, version);
    }
  }
  return Object.fromEntries([...all].sort(([a], [b]) => a.localeCompare(b, 'en')));
}
