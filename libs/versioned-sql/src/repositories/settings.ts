import { join } from 'node:path';
import { readTextIfPresent, replaceFile } from '@rowhouse/chunks';
import { refusal } from '../errors.ts';

export interface RemoteSettings {
  readonly name: string;
  readonly url: string;
  readonly fetch_specs: readonly string[] | null;
  readonly params: Readonly<Record<string, string>> | null;
}

/** The remote branch that a local one follows. */
export interface Upstream {
  /** In full, as `refs/heads/main`. */
  readonly head: string;
  /** Empty when it follows another local branch. */
  readonly remote: string;
}

/** What `.dolt/repo_state.json` holds, under its own field names. */
export interface RepositorySettings {
  /** The branch that the command line has checked out, and where new connections start. In full. */
  readonly head: string;
  readonly remotes: Readonly<Record<string, RemoteSettings>>;
  readonly backups: Readonly<Record<string, RemoteSettings>>;
  readonly branches: Readonly<Record<string, Upstream>>;
}

export const DEFAULT_SETTINGS: RepositorySettings = { head: 'refs/heads/main', remotes: {}, backups: {}, branches: {} };

const settingsPath = (folder: string): string => join(folder, '.dolt', 'repo_state.json');

export function readSettings(folder: string): RepositorySettings {
  const path = settingsPath(folder);
  try {
    const stored = JSON.parse(readTextIfPresent(path)?.replace(/^\uFEFF/, '') ?? '{}') as Record<string, unknown>;
    // Go writes an empty map as null.
    return { ...DEFAULT_SETTINGS, ...Object.fromEntries(Object.entries(stored).filter(([, value]) => value !== null)) };
  } catch (error) {
    throw refusal(`${path} cannot be read: ${(error as Error).message}. Mend it, or delete it to forget the remotes.`);
  }
}

export function writeSettings(folder: string, settings: RepositorySettings): void {
  replaceFile(settingsPath(folder), JSON.stringify(settings, null, 2));
}
