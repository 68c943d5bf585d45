import { setTimeout as sleep } from 'node:timers/promises';
import { type Identity, type SettingsFile, type SigningKey, whoAmI } from '@rowhouse/remotes';
import { type CommandLine, command, commandGroup, UsageError } from '../terminal/command.ts';
import { print, printable } from '../terminal/output.ts';
import { currentSettings, findRepository, home, localSettings, requireRepository } from './settings.ts';

const POLL_MS = 1000;

function keyNamed(name: string): SigningKey {
  const key = home.keys().find(({ id, publicKey }) => id === name || publicKey === name);
  if (key) return key;
  throw new Error(`There is no key ${name}. 'rowhouse creds ls' lists them.`);
}

const chosenKey = (): SigningKey | undefined => home.keys().find(({ id }) => id === home.settings.read()['user.creds']);

function originOf(line: CommandLine, url: string | undefined): string {
  const endpoint = line.value('auth-endpoint');
  const origin = URL.parse(endpoint ? `${line.has('insecure') ? 'http' : 'https'}://${endpoint}` : (url ?? ''))?.origin;
  if (origin?.startsWith('http')) return origin;
  throw new UsageError('Name the instance, as in http://localhost:8000.');
}

async function waitForAccount(origin: string, key: SigningKey, page: string): Promise<Identity> {
  for (let attempt = 0; ; attempt++) {
    const identity = await whoAmI(origin, { kind: 'key', key });
    if (identity) return identity;
    if (attempt === 0)
      print(
        'Open this page, and add the key to your account:',
        '',
        `  ${page}#${key.publicKey}`,
        '',
        'Waiting for that...',
      );
    await sleep(POLL_MS);
  }
}

export const login = command(
  `rowhouse login URL [KEY]
       rowhouse login --auth-endpoint HOST:PORT [--login-url URL] [--insecure] [KEY]

Adds a key to your account at an instance. The key is kept in ~/.dolt, so dolt can use it too.

  --auth-endpoint HOST:PORT
  --login-url URL            The page that takes the key (default: the instance's /settings/credentials)
  -i, --insecure             The endpoint has no TLS`,
  async (line) => {
    const [url, name] = line.has('auth-endpoint') ? [undefined, ...line.expect(0, 1)] : line.expect(0, 2);
    const origin = originOf(line, url);
    // One key serves every host, so a new one would sign the user out of all the others.
    const key = name === undefined ? (chosenKey() ?? home.newKey()) : keyNamed(name);
    const identity = await waitForAccount(origin, key, line.value('login-url') ?? `${origin}/settings/credentials`);
    const { 'user.name': known = identity.displayName, 'user.email': address = identity.email } = home.settings.read();
    home.settings.update({ 'user.creds': key.id, 'user.name': known, 'user.email': address });
    print(printable(`Signed in to ${origin} as ${identity.username}.`, true));
  },
);

export const creds = commandGroup('creds', {
  new: command('rowhouse creds new', () => {
    const key = home.newKey();
    if (!chosenKey()) home.settings.update({ 'user.creds': key.id });
    print(`pub key: ${key.publicKey}`);
  }),
  ls: command("rowhouse creds ls [-v]\n\n  -v, --verbose  With each key's id", (line) => {
    const chosen = chosenKey()?.id;
    print(
      ...home
        .keys()
        .map(({ id, publicKey }) => `${id === chosen ? '*' : ' '} ${publicKey}${line.has('verbose') ? `  ${id}` : ''}`),
    );
  }),
  use: command('rowhouse creds use KEY', (line) =>
    home.settings.update({ 'user.creds': keyNamed(line.expect(1)[0]).id }),
  ),
});

function fileToChange(line: CommandLine): SettingsFile {
  return line.has('global') || (!line.has('local') && !findRepository())
    ? home.settings
    : localSettings(requireRepository());
}

export const config = command(
  `rowhouse config [--global | --local] --list
       rowhouse config [--global | --local] --get NAME | --add NAME VALUE | --unset NAME...

The settings are dolt's own. Rowhouse reads user.name, user.email, user.creds and init.defaultbranch.

  --global  Yours, in ~/.dolt
  --local   This repository's (default, inside one)
  --list
  --get
  --add
  --set     The same as --add
  --unset`,
  (line) => {
    const visible = () => (line.has('global') || line.has('local') ? fileToChange(line).read() : currentSettings());
    if (line.has('list')) return print(...Object.entries(visible()).map(([name, value]) => `${name} = ${value}`));
    if (line.has('get')) {
      const [name] = line.expect(1);
      const value = visible()[name.toLowerCase()];
      if (value === undefined) throw new Error(`${name} is not set. Set it with --add.`);
      return print(value);
    }
    if (line.has('unset')) {
      return fileToChange(line).update(
        Object.fromEntries(line.expect(1, Infinity).map((name) => [name.toLowerCase(), undefined])),
      );
    }
    if (!line.has('add') && !line.has('set')) throw new UsageError('Say what to do.');
    const [name, value] = line.expect(2);
    fileToChange(line).update({ [name.toLowerCase()]: value });
  },
);
