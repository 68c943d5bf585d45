import { shellWord } from '../text/quoting';

/** `dolt login` for the instance that serves `remoteUrl`. */
export function loginCommand(remoteUrl: string): string {
  const { protocol, hostname, port, origin } = new URL(remoteUrl);
  const secure = protocol === 'https:';
  const endpoint = `${hostname}:${port || (secure ? 443 : 80)}`;
  return `dolt login ${secure ? '' : '--insecure '}--auth-endpoint ${shellWord(endpoint)} --login-url ${shellWord(`${origin}/settings/credentials`)}`;
}

export const cloneCommand = (remoteUrl: string): string => `dolt clone ${shellWord(remoteUrl)}`;

export const pushCommands = (remoteUrl: string): string =>
  `dolt remote add origin ${shellWord(remoteUrl)}\ndolt push -u origin main`;

export function startCommands(name: string, remoteUrl: string): string {
  return [
    `mkdir ${shellWord(name)} && cd ${shellWord(name)}`,
    'dolt init',
    'dolt sql -q "CREATE TABLE notes (id INT PRIMARY KEY, body TEXT)"',
    'dolt commit -A -m "Add the notes table"',
    pushCommands(remoteUrl),
  ].join('\n');
}
