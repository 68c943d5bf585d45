import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import ts from 'typescript';

/** A package may import only from those before it. */
const LAYERS = [
  'libs/values',
  'libs/chunks',
  'libs/prolly',
  'libs/history',
  'libs/remotes',
  'libs/sql',
  'libs/procedural',
  'libs/versioned-sql',
  'libs/wire',
  'libs/mysql-wire',
  'libs/postgres-wire',
  'libs/tabular',
  'libs/platform',
  'apps/db',
  'apps/remote',
  'apps/jobs',
  'apps/api',
  'apps/web',
  'apps/standalone',
  'apps/installer',
  'apps/cli',
];

/** Packages that may use less than their place allows: SQL knows no storage, and the web talks only to the API. */
const CONFINED: Readonly<Record<string, readonly string[]>> = {
  'libs/sql': ['libs/values'],
  'libs/procedural': ['libs/values', 'libs/sql'],
  'apps/web': [],
};

const SCOPE = '@rowhouse/';

function sourceFiles(folder: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => /\.tsx?$/.test(path) && !path.split(sep).includes('generated'))
    .map((path) => join(folder, path));
}

function faultOf(
  root: string,
  owner: string,
  declared: readonly string[],
  file: string,
  specifier: string,
): string | undefined {
  if (specifier.startsWith('.')) {
    const leaves = relative(join(root, owner), resolve(dirname(file), specifier)).startsWith('..');
    return leaves ? 'reaches outside its package' : undefined;
  }
  if (specifier.startsWith('node:') || specifier.startsWith('@/')) return undefined;
  const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
  if (name.startsWith(SCOPE)) {
    const allowed = CONFINED[owner] ?? LAYERS.slice(0, LAYERS.indexOf(owner));
    if (!allowed.some((layer) => layer.endsWith(`/${name.slice(SCOPE.length)}`))) return 'goes against the layers';
  }
  return declared.includes(name) ? undefined : 'is not among the dependencies in package.json';
}

/** Every import in the workspace's source that breaks the rules, described. */
export function importFaults(root: string): string[] {
  const packages = ['libs', 'apps'].flatMap((group) =>
    readdirSync(join(root, group)).map((name) => `${group}/${name}`),
  );
  return packages.flatMap((owner) => {
    if (!LAYERS.includes(owner)) return [`${owner} has no place in the layers`];
    const manifest = JSON.parse(readFileSync(join(root, owner, 'package.json'), 'utf8'));
    const declared = Object.keys(manifest.dependencies ?? {});
    return sourceFiles(join(root, owner, 'src')).flatMap((file) =>
      ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles.flatMap(({ fileName }) => {
        const fault = faultOf(root, owner, declared, file, fileName);
        return fault ? [`${relative(root, file)}: '${fileName}' ${fault}`] : [];
      }),
    );
  });
}
