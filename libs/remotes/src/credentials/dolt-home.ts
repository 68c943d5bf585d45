import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { readTextIfPresent, replaceFile } from '@rowhouse/chunks';
import { RemoteError } from '../errors.ts';
import type { RemoteAccess } from '../remote-access.ts';
import type { Credentials } from './authorization.ts';
import { SigningKey } from './signing-key.ts';

type Environment = Readonly<Record<string, string | undefined>>;

/** One of Dolt's settings files: a JSON object of strings. */
export class SettingsFile {
  readonly path: string;

  constructor(path: string) {
    this.path = path;
  }

  read(): Record<string, string> {
    const text =
      readTextIfPresent(this.path)
        ?.replace(/^\uFEFF/, '')
        .trim() || '{}';
    try {
      const entries = Object.entries(JSON.parse(text));
      if (text.startsWith('{')) return Object.fromEntries(entries.map(([name, value]) => [name, String(value)]));
    } catch {
      // Reported below, with JSON that is not an object.
    }
    throw new RemoteError('invalid-argument', `${this.path} is not a JSON object. Correct it, or delete it.`);
  }

  /** `undefined` removes a setting. */
  update(changes: Readonly<Record<string, string | undefined>>): void {
    mkdirSync(dirname(this.path), { recursive: true });
    replaceFile(this.path, JSON.stringify({ ...this.read(), ...changes }));
  }
}

/** The user's `~/.dolt`, shared with `dolt`: one login and one author name serve both programs. */
export class DoltHome {
  readonly settings: SettingsFile;
  readonly #keyFolder: string;
  readonly #env: Environment;

  constructor(env: Environment) {
    const folder = join(env.DOLT_ROOT_PATH || homedir(), '.dolt');
    this.settings = new SettingsFile(join(folder, 'config_global.json'));
    this.#keyFolder = join(folder, 'creds');
    this.#env = env;
  }

  keys(): SigningKey[] {
    const names = existsSync(this.#keyFolder) ? readdirSync(this.#keyFolder) : [];
    return names.filter((name) => name.endsWith('.jwk')).flatMap((name) => this.#key(basename(name, '.jwk')) ?? []);
  }

  newKey(): SigningKey {
    const key = SigningKey.generate();
    mkdirSync(this.#keyFolder, { recursive: true, mode: 0o700 });
    replaceFile(join(this.#keyFolder, `${key.id}.jwk`), key.toFileText(), 0o600);
    return key;
  }

  /** With a user, the password in `DOLT_REMOTE_PASSWORD`. Otherwise the key chosen at login, if there is one. */
  credentials(user?: string): Credentials | undefined {
    if (user === undefined) {
      const id = this.settings.read()['user.creds'];
      const key = id ? this.#key(id) : undefined;
      return key && { kind: 'key', key };
    }
    const password = this.#env.DOLT_REMOTE_PASSWORD;
    if (password !== undefined) return { kind: 'password', user, password };
    throw new RemoteError('invalid-argument', `--user needs a password. Put ${user}'s in DOLT_REMOTE_PASSWORD.`);
  }

  /** Whatever the user could reach from a shell. */
  access(): RemoteAccess {
    return { allows: () => true, credentials: (user) => this.credentials(user) };
  }

  #key(id: string): SigningKey | undefined {
    const path = join(this.#keyFolder, `${basename(id)}.jwk`);
    const text = readTextIfPresent(path);
    return text === undefined ? undefined : SigningKey.fromFileText(text, path);
  }
}
