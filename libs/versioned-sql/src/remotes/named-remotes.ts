import { REMOTE_PREFIX, refNameProblem } from '@rowhouse/history';
import { type RemoteLocation, trackingRef } from '@rowhouse/remotes';
import { refusal } from '../errors.ts';
import type { Repository } from '../repositories/repository.ts';
import type { RemoteSettings } from '../repositories/settings.ts';
import type { Connection } from '../session/connection.ts';
import type { Procedure } from '../session/extensions.ts';
import { permittedLocation } from './access.ts';

export const DEFAULT_REMOTE = 'origin';

/** Remotes and backups are both a name for a URL, kept in two lists. */
type Noun = 'remote' | 'backup';

export function remoteSettings(noun: Noun, name: string, url: string): RemoteSettings {
  if (refNameProblem(`${name}/x`) || /[^\w-]/.test(name)) {
    throw refusal(`${noun} name invalid: '${name}'. Use letters, digits, hyphens and underscores.`);
  }
  return { name, url, fetch_specs: [`refs/heads/*:${trackingRef(name, '*')}`], params: {} };
}

function listed(repository: Repository, noun: Noun, name: string): RemoteSettings {
  const list = repository.settings[`${noun}s`];
  if (Object.hasOwn(list, name)) return list[name];
  const others = Object.keys(list).join(', ');
  throw refusal(
    `${noun} '${name}' not found. ${others ? `There is: ${others}.` : `Add it with dolt_${noun}('add', NAME, URL).`}`,
  );
}

export function locate(
  connection: Connection,
  noun: Noun,
  name: string,
): RemoteSettings & { location: RemoteLocation } {
  const { repository } = connection.scope();
  const settings = listed(repository, noun, name);
  return { ...settings, location: permittedLocation(connection, settings.url, repository.folder) };
}

/** The one that the current branch follows, or the only one, or `origin`. */
export function defaultRemoteName(connection: Connection): string {
  const { repository, branch = '' } = connection.scope().workspace();
  const { remotes, branches } = repository.settings;
  const names = Object.keys(remotes);
  if (names.length === 0) throw refusal("There is no remote. Add one with dolt_remote('add', 'origin', URL).");
  return branches[branch]?.remote || (names.length === 1 ? names[0] : DEFAULT_REMOTE);
}

export function addNamed(connection: Connection, noun: Noun, words: readonly string[]): void {
  const { repository } = connection.scope();
  if (words.length !== 2) throw refusal(`error: adding a ${noun} takes a name and a URL.`);
  const [name, url] = words;
  const list = repository.settings[`${noun}s`];
  if (Object.hasOwn(list, name))
    throw refusal(`${noun} already exists: '${name}'. Remove it first, or choose another name.`);
  const settings = remoteSettings(noun, name, permittedLocation(connection, url, repository.folder).url);
  repository.updateSettings({ [`${noun}s`]: { ...list, [name]: settings } });
}

export function removeNamed(repository: Repository, noun: Noun, words: readonly string[]): void {
  if (words.length !== 1) throw refusal(`error: removing a ${noun} takes its name.`);
  listed(repository, noun, words[0]);
  const { [words[0]]: _, ...others } = repository.settings[`${noun}s`];
  repository.updateSettings({ [`${noun}s`]: others });
}

export const remote: Procedure = {
  administrative: true,
  run(connection, { positional: [verb, ...words] }) {
    const { repository } = connection.scope();
    if (verb === 'add') return void addNamed(connection, 'remote', words);
    if (verb !== 'remove' && verb !== 'rm') {
      throw refusal("error: invalid argument. Give 'add' or 'remove'; to list remotes, select from dolt_remotes.");
    }
    removeNamed(repository, 'remote', words);
    const prefix = `${REMOTE_PREFIX}${words[0]}/`;
    const branches = Object.entries(repository.settings.branches).filter(
      ([, upstream]) => upstream.remote !== words[0],
    );
    repository.updateSettings({ branches: Object.fromEntries(branches) });
    const refs = repository.latest.refs.list(prefix).map(([name]) => [prefix + name, undefined] as const);
    connection.transaction.publish(repository, { refs });
  },
};
