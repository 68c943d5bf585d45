import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, globSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, sep } from 'node:path';
import { IS_PACKED, PRODUCT_ROOT, shippedPath } from './product.ts';

interface BuildStep {
  readonly description: string;
  readonly inputs: readonly string[];
  /** Holds the hash of the inputs. It lies among the outputs, so deleting those makes the step stale too. */
  readonly stamp: string;
  /** Each is the arguments of `npm run`. */
  readonly scripts: readonly (readonly string[])[];
}

const STEPS = {
  servers: {
    description: 'the servers',
    inputs: [
      'package-lock.json',
      'tsconfig*.json',
      '{libs,apps}/!(web)/{src,prisma,proto}/**',
      '{libs,apps}/!(web)/tsconfig.json',
    ],
    stamp: 'apps/cli/dist/.inputs',
    scripts: [['generate'], ['tsc', '--', '-b']],
  },
  web: {
    description: 'the web pages',
    inputs: ['package-lock.json', 'apps/api/openapi.json', 'apps/web/{src,public}/**', 'apps/web/next.config.*'],
    stamp: 'apps/web/.next/.inputs',
    scripts: [
      ['generate', '-w', '@rowhouse/web'],
      ['build', '-w', '@rowhouse/web'],
    ],
  },
} satisfies Record<string, BuildStep>;

/** Files that change whenever a part is built again. */
export const BUILD_STAMPS: readonly string[] = Object.values(STEPS).map(({ stamp }) => shippedPath(stamp));

function hashOf(inputs: readonly string[]): string {
  const hash = createHash('sha256');
  for (const path of globSync([...inputs], { cwd: PRODUCT_ROOT }).sort()) {
    const file = join(PRODUCT_ROOT, path);
    if (!path.split(sep).includes('generated') && statSync(file).isFile())
      hash.update(`${path}\0`).update(readFileSync(file));
  }
  return hash.digest('hex');
}

function runScript(args: readonly string[]): void {
  const env = {
    ...process.env,
    PATH: `${dirname(process.execPath)}${delimiter}${process.env.PATH}`,
    NEXT_TELEMETRY_DISABLED: '1',
    CHECKPOINT_DISABLE: '1',
  };
  const { status, stdout, stderr, error } = spawnSync('npm', ['run', ...args], {
    cwd: PRODUCT_ROOT,
    env,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (status !== 0)
    throw new Error(`${stdout}${stderr}\nThe build failed in: npm run ${args.join(' ')}. ${error?.message ?? ''}`);
}

/** Builds the named parts, by default all, if their sources changed since they were last built. */
export function buildWhatIsStale(names: readonly string[] = []): void {
  if (IS_PACKED) return;
  for (const [name, step] of Object.entries(STEPS)) {
    if (names.length > 0 && !names.includes(name)) continue;
    const stamp = join(PRODUCT_ROOT, step.stamp);
    const hash = hashOf(step.inputs);
    if (existsSync(stamp) && readFileSync(stamp, 'utf8') === hash) continue;
    console.log(`Building ${step.description}...`);
    rmSync(stamp, { force: true });
    for (const args of step.scripts) runScript(args);
    writeFileSync(stamp, hash);
  }
}
