import { branchRef } from '@rowhouse/history';
import { type CommandLine, command } from '../terminal/command.ts';
import { paint, print, printable } from '../terminal/output.ts';
import { type LocalEngine, openRepository } from './local-engine.ts';
import { formatTime, indented } from './log.ts';

/** SQL's checkout lasts for one connection. The command line's must outlast this process. */
export async function rememberBranch(engine: LocalEngine): Promise<void> {
  const head = branchRef(await engine.branch());
  if (head !== engine.repository.settings.head) engine.repository.updateSettings({ head });
}

async function listBranches(engine: LocalEngine, line: CommandLine): Promise<void> {
  const current = await engine.branch();
  if (line.has('show-current')) return print(current);
  const tables = [
    ...(line.has('remote') ? [] : ['dolt_branches']),
    ...(line.has('remote') || line.has('all') ? ['dolt_remote_branches'] : []),
  ];
  const all = await engine.rows(
    tables.map((table) => `SELECT name, hash, latest_commit_message FROM ${table}`).join(' UNION ALL '),
  );
  const shown = all.filter(({ name }) => line.positional.length === 0 || line.positional.includes(name));
  const width = Math.max(0, ...shown.map(({ name }) => name.length));
  for (const { name, hash, latest_commit_message: message } of shown) {
    const text = printable(
      line.has('verbose') ? `${name.padEnd(width)} ${hash} ${message.split('\n')[0]}` : name,
      true,
    );
    print(name === current ? `* ${paint('green', text)}` : `  ${text}`);
  }
}

export const branch = command(
  `rowhouse branch [--list] [-v] [-a | -r]
       rowhouse branch [-f] NAME [START]
       rowhouse branch -m | -c [OLD] NEW
       rowhouse branch -d [-f] [-r] NAME...

  --list
  --show-current
  -v, --verbose                 With each branch's last commit
  -a, --all                     Tracking branches too
  -r, --remote                  Only tracking branches
  -m, --move                    Rename
  -c, --copy
  -d, --delete
  -D                            Delete, even if it is not merged
  -f, --force
  -t, --track                   Follow START
  -u, --set-upstream-to BRANCH  Follow this branch, as origin/main`,
  async (line) => {
    const changes = ['move', 'copy', 'delete', 'D', 'set-upstream-to'].some((option) => line.has(option));
    const lists = line.has('list') || line.has('show-current') || (line.positional.length === 0 && !changes);
    await using engine = await openRepository(lists ? 'read' : 'write');
    if (lists) return await listBranches(engine, line);
    const needsCurrent = (line.has('move') || line.has('copy')) && line.positional.length === 1;
    await engine.call(
      'branch',
      line.forProcedure([...(needsCurrent ? [await engine.branch()] : []), ...line.positional]),
    );
    await rememberBranch(engine);
  },
);

export const checkout = command(
  `rowhouse checkout BRANCH
       rowhouse checkout -b NAME [START]
       rowhouse checkout [REVISION] [--] TABLE...

Switches branch, taking uncommitted changes along; or restores tables.

  -b NAME             Create the branch first
  -B NAME             The same, resetting it if it exists
  -t, --track BRANCH  Create a branch that follows this one, as origin/fix
  -f, --force         Discard the changes that cannot be taken along
  --overwrite-ignore  Let the branch's tables replace ignored ones (default)
  --no-overwrite-ignore`,
  async (line) => {
    await using engine = await openRepository('write');
    const before = await engine.branch();
    const { message } = await engine.call('checkout', ['--move', ...line.forProcedure()]);
    await rememberBranch(engine);
    if (message)
      print(
        line.positional[0] === before && before === (await engine.branch()) ? `Already on branch '${before}'` : message,
      );
  },
);

export const tag = command(
  `rowhouse tag [-v]
       rowhouse tag [-m MESSAGE] NAME [REVISION]
       rowhouse tag -d NAME...

  -v, --verbose          List tags with their commits and messages
  -m, --message MESSAGE
  --author AUTHOR        As "Name <address>"
  -d, --delete`,
  async (line) => {
    const lists = line.positional.length === 0 && !line.has('delete') && !line.has('message');
    await using engine = await openRepository(lists ? 'read' : 'write');
    if (!lists) return void (await engine.call('tag', line.forProcedure()));
    for (const [name, { commit, tagger, time, message }] of engine.repository.latest.refs.tags()) {
      if (!line.has('verbose')) print(`\t${printable(name, true)}`);
      else {
        const by = printable(`Tagger: ${tagger.name} <${tagger.email}>`, true);
        print(
          paint('yellow', `${printable(name, true)}\t${commit}`),
          by,
          `Date:   ${formatTime(time * 1000)}`,
          '',
          ...(message ? [indented(message), ''] : []),
        );
      }
    }
  },
);
