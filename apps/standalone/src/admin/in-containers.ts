import { spawnSync } from 'node:child_process';
import { chownSync, existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder } from '@rowhouse/chunks';
import { bucketOf, SECRET_FILES } from '@rowhouse/platform/config';
import { installedEnvironment } from '../environment.ts';

const MOUNTED_BACKUPS = '/backups';

/** An instance of the Docker runtime, whose data only its containers reach. */
export class ComposeInstance {
  readonly #dir: string;
  readonly #engine: string;

  /** Undefined for an instance of the embedded runtime. */
  static in(dir: string): ComposeInstance | undefined {
    const engine = installedEnvironment(dir).ROWHOUSE_CONTAINER_ENGINE;
    return engine ? new ComposeInstance(dir, engine) : undefined;
  }

  private constructor(dir: string, engine: string) {
    this.#dir = dir;
    this.#engine = engine;
  }

  /** Runs `rowhouse admin` in a container like the job runner's, and gives its exit code. */
  admin(words: readonly string[], options: readonly string[] = []): number {
    const args = ['compose', 'run', '--rm', '-T', ...options, 'jobs', 'admin', ...words];
    return this.#run(this.#engine, args, 'inherit').status ?? 1;
  }

  /** The same, for a command whose last word names backups. A folder is mounted for it. */
  adminOn(location: string, words: readonly string[]): number {
    if (bucketOf(location)) return this.admin([...words, location]);
    // The containers run as whoever owns the secrets.
    const { uid } = statSync(join(this.#dir, '.secrets', SECRET_FILES.ROWHOUSE_SIGNING_KEY));
    if (!existsSync(location)) {
      makeFolder(location, 0o700);
      chownSync(location, uid, -1);
    }
    if (statSync(location).uid !== uid)
      throw new Error(
        `The containers cannot use ${location}. Hand it to their user first: chown -R ${uid} ${location}`,
      );
    return this.admin([...words, MOUNTED_BACKUPS], ['--volume', `${location}:${MOUNTED_BACKUPS}`]);
  }

  /** Refuses while the instance runs, and builds the image, which a new host lacks. */
  prepareForRestore(): void {
    if (this.#run(this.#engine, ['compose', 'ps', '--quiet', 'api', 'remote', 'jobs'], 'pipe').stdout.trim())
      throw new Error(`The instance in ${this.#dir} is already running. Stop it first, with stop.sh.`);
    if (this.#run(join(this.#dir, 'start.sh'), ['--build-only'], 'inherit').status !== 0)
      throw new Error('The image could not be built, so nothing was restored.');
  }

  #run(program: string, args: readonly string[], output: 'inherit' | 'pipe') {
    const result = spawnSync(program, args, { cwd: this.#dir, encoding: 'utf8', stdio: ['ignore', output, 'inherit'] });
    if (result.error) throw new Error(`Cannot run ${program} (${result.error.message}). Check that it is installed.`);
    return result;
  }
}
