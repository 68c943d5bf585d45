import { basename, dirname, resolve } from 'node:path';
import { parseRemoteUrl } from '@rowhouse/remotes';
import { type CommandLine, command } from '../terminal/command.ts';
import { print, printable } from '../terminal/output.ts';
import { plainVerb } from './changes.ts';
import { LocalEngine, openRepository } from './local-engine.ts';
import { integrate, MERGE_OPTIONS } from './merging.ts';

const TRANSFER_OPTIONS = `
  --user NAME  Sign in with the password or token in DOLT_REMOTE_PASSWORD, not the key from 'rowhouse login'
  --silent     Show no progress`;

/** A relative `file://` URL starts from the folder that the command was typed in. */
const absolute = (url: string): string => parseRemoteUrl(url).url;

/** Calls a procedure that makes the repository `folder`, and whose last arguments are a URL and a name. */
async function copyInto(folder: string, name: string, line: CommandLine, words: readonly string[]): Promise<void> {
  await using engine = new LocalEngine(dirname(resolve(folder)), 'write', () => undefined);
  await engine.call(name, line.forProcedure([...words, basename(resolve(folder))]));
}

export const clone = command(
  `rowhouse clone [options] URL [FOLDER]

  -b, --branch NAME  The branch to check out
  --remote NAME      What to call the remote (default: origin)
  --depth COUNT      Only one branch, and only its last commits
  --single-branch    Only one branch
  -u, --user NAME    Sign in with the password or token in DOLT_REMOTE_PASSWORD, not the key from 'rowhouse login'
  --silent           Show no progress`,
  async (line) => {
    const [given, folder = basename(absolute(given))] = line.expect(1, 2);
    print(`cloning ${absolute(given)}`);
    await copyInto(folder, 'clone', line, [absolute(given)]);
  },
);

async function listNamed(noun: 'remote' | 'backup', line: CommandLine): Promise<void> {
  await using engine = await openRepository('read');
  const named = await engine.rows(`SELECT name, url FROM dolt_${noun}s ORDER BY name`);
  print(...named.map(({ name, url }) => printable(line.has('verbose') ? `${name} ${url}` : name, true)));
}

async function changeNamed(noun: 'remote' | 'backup', line: CommandLine): Promise<void> {
  await using engine = await openRepository('write');
  await engine.call(
    noun,
    line.forProcedure(line.positional.map((word) => (/^file:/i.test(word) ? absolute(word) : word))),
  );
}

export const remote = command(
  `rowhouse remote [-v]
       rowhouse remote add NAME URL
       rowhouse remote remove NAME

A URL is http(s)://HOST/OWNER/DATABASE or file://FOLDER.

  -v, --verbose  List the URLs too`,
  (line) => (line.positional.length === 0 ? listNamed : changeNamed)('remote', line),
);

export const backup = command(
  `rowhouse backup [-v]
       rowhouse backup add NAME URL | remove NAME
       rowhouse backup sync NAME | sync-url URL
       rowhouse backup restore [-f] URL FOLDER

A backup holds every branch, tag, stash and uncommitted change.

  -v, --verbose  List the URLs too
  -f, --force    Restore over a repository that exists${TRANSFER_OPTIONS}`,
  (line) => {
    if (line.positional[0] !== 'restore')
      return (line.positional.length === 0 ? listNamed : changeNamed)('backup', line);
    const [verb, url, folder] = line.expect(3);
    return copyInto(folder, 'backup', line, [verb, absolute(url)]);
  },
);

export const fetch = plainVerb(
  'fetch',
  `rowhouse fetch [options] [REMOTE [BRANCH...]]

  -p, --prune  Delete tracking branches that the remote no longer has${TRANSFER_OPTIONS}`,
);

export const push = plainVerb(
  'push',
  `rowhouse push [options] [REMOTE [BRANCH | TAG | SOURCE:TARGET | :TARGET]...]

:TARGET deletes that branch from the remote.

  -u, --set-upstream  Follow the remote's branch from now on
  -f, --force         Even if that drops commits from the remote
  --all               Every branch${TRANSFER_OPTIONS}`,
);

export const pull = command(
  `rowhouse pull [options] [REMOTE [BRANCH]]
${MERGE_OPTIONS}
  -r, --rebase         Replay your commits on top, in place of a merge
  -p, --prune          Delete tracking branches that the remote no longer has${TRANSFER_OPTIONS}`,
  (line) => integrate('pull', line.forProcedure()),
);
