import { existsSync } from 'node:fs';
import { hostname, userInfo } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { Person } from '@rowhouse/history';
import { DoltHome, SettingsFile } from '@rowhouse/remotes';
import { remark } from '../terminal/output.ts';

export const home = new DoltHome(process.env);

/** The repository that holds the current folder. The `.dolt` in a user's home holds settings, and is none. */
export function findRepository(folder: string = resolve()): string | undefined {
  if (existsSync(join(folder, '.dolt', 'noms', 'manifest'))) return folder;
  return dirname(folder) === folder ? undefined : findRepository(dirname(folder));
}

export function requireRepository(): string {
  const folder = findRepository();
  if (folder) return folder;
  throw new Error(
    "This folder is not in a repository. Make one with 'rowhouse init', or get one with 'rowhouse clone'.",
  );
}

export function localSettings(folder: string): SettingsFile {
  return new SettingsFile(join(folder, '.dolt', 'config.json'));
}

/** The repository's own settings, over the user's. */
export function currentSettings(): Record<string, string | undefined> {
  const folder = findRepository();
  return { ...home.settings.read(), ...(folder && localSettings(folder).read()) };
}

export function author(): Person {
  const { 'user.name': name, 'user.email': email } = currentSettings();
  return { name: name || userInfo().username, email: email || `${userInfo().username}@${hostname()}` };
}

/** For the commands that sign a commit with `author()`. */
export function remarkOnGuessedAuthor(): void {
  if (currentSettings()['user.email']) return;
  const { name, email } = author();
  remark(
    `Signing as ${name} <${email}>. To change that, set user.name and user.email with 'rowhouse config --global --add'.`,
  );
}
