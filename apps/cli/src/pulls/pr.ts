import { openRepository } from '../repository/local-engine.ts';
import { findRepository } from '../repository/settings.ts';
import { command, commandGroup, UsageError } from '../terminal/command.ts';
import { print, printable, remark } from '../terminal/output.ts';
import { TextTable } from '../terminal/text-table.ts';
import { type DatabaseName, HostedDatabase } from './hosted-database.ts';
import { printPullDiff } from './pull-diff.ts';

interface Branch {
  readonly database: DatabaseName | null;
  readonly branch_name: string;
}

interface Pull {
  readonly pull_number: number;
  readonly title: string;
  readonly description: string;
  readonly state: string;
  readonly draft: boolean;
  readonly creator: string;
  readonly from_branch: Branch;
  readonly to_branch: Branch;
  readonly head_commit_sha: string;
}

interface Operation {
  readonly error: { readonly detail: string } | null;
  readonly result: { readonly commit_sha: string } | null;
}

const CONNECTION = `  -R, --remote REMOTE  A remote's name, or a database's URL (default: origin)
  --user NAME  With the password in DOLT_REMOTE_PASSWORD, in place of ROWHOUSE_TOKEN or the key of 'rowhouse login'`;

function pathOf(number: string): string {
  if (/^#?[1-9]\d*$/.test(number)) return `/pulls/${number.replace('#', '')}`;
  throw new UsageError(`'${number}' is not a pull request's number.`);
}

function branchesOf({ from_branch: from, to_branch: to }: Pull): string {
  const fork = from.database?.owner === to.database?.owner ? '' : `${from.database?.owner ?? 'a fork'}:`;
  return `${fork}${from.branch_name} -> ${to.branch_name}`;
}

const stateOf = ({ state, draft }: Pull): string => (draft && state === 'open' ? 'draft' : state);

async function currentBranch(): Promise<string> {
  if (!findRepository()) throw new UsageError('Name the branch with --head.');
  await using engine = await openRepository('read');
  return await engine.branch();
}

const create = command(
  `rowhouse pr create --title TEXT [options]

Opens a pull request from a branch that has been pushed, and prints its address.

  -t, --title TEXT
  -b, --body TEXT  In Markdown
  -H, --head BRANCH  Default: the one that is checked out
  -B, --base BRANCH  Default: the database's default branch
  --fork REMOTE  The remote or URL that holds the head, if it is in a fork
  -d, --draft
${CONNECTION}`,
  async (line) => {
    line.expect(0);
    const title = line.value('title');
    if (!title) throw new UsageError('Give it a title.');
    const database = await HostedDatabase.open(line);
    const source = line.has('fork') ? await HostedDatabase.open(line, line.value('fork')) : database;
    const base =
      line.value('base') ??
      (await database.call<{ default_branch: string | null }>('GET', '')).data.default_branch ??
      'main';
    const { data } = await database.call<Pull>('POST', '/pulls', {
      title,
      description: line.value('body'),
      draft: line.has('draft'),
      from_branch: { database: source.name, branch_name: line.value('head') ?? (await currentBranch()) },
      to_branch: { branch_name: base },
    });
    print(database.page(`pulls/${data.pull_number}`));
  },
);

const list = command(
  `rowhouse pr list [options]

  -s, --state STATE  open (default), closed, merged or all
  --json  As the API gives them
${CONNECTION}`,
  async (line) => {
    line.expect(0);
    const state = line.choice('state', ['open', 'closed', 'merged', 'all']) ?? 'open';
    const pulls: Pull[] = [];
    for await (const { data } of (await HostedDatabase.open(line)).pages<Pull>(`/pulls?state=${state}&limit=200`))
      pulls.push(...data);
    if (line.has('json')) return print(JSON.stringify(pulls));
    if (pulls.length === 0) return remark(`There are no ${state === 'all' ? '' : `${state} `}pull requests.`);
    const table = new TextTable(['#', 'title', 'branches', 'author', 'state']);
    const cells = (pull: Pull): string[] => [
      String(pull.pull_number),
      pull.title,
      branchesOf(pull),
      pull.creator,
      stateOf(pull),
    ];
    print(
      (
        pulls.map((pull) => table.add(cells(pull).map((cell) => printable(cell, true)))).join('') + table.end()
      ).trimEnd(),
    );
  },
);

const view = command(
  `rowhouse pr view NUMBER [options]\n\n  --json  As the API gives it\n${CONNECTION}`,
  async (line) => {
    const path = pathOf(line.expect(1)[0]);
    const database = await HostedDatabase.open(line);
    const { data: pull } = await database.call<Pull>('GET', path);
    if (line.has('json')) return print(JSON.stringify(pull));
    const { data: verdict } = await database.call<{ message: string }>('GET', `${path}/mergeability`);
    const heading = [
      `#${pull.pull_number} ${pull.title}`,
      `${stateOf(pull)}, by ${pull.creator}: ${branchesOf(pull)} at ${pull.head_commit_sha}`,
    ];
    print(...heading.map((text) => printable(text, true)), database.page(path.slice(1)), '');
    if (pull.description) print(printable(pull.description), '');
    await printPullDiff(database, path, [], false);
    for await (const { data } of database.pages<{ author: string; body: string }>(`${path}/comments?limit=200`)) {
      for (const { author, body } of data) print('', printable(`${author}:\n${body.replace(/^/gm, '  ')}`));
    }
    print('', printable(verdict.message));
  },
);

const diff = command(
  `rowhouse pr diff NUMBER [TABLE...] [options]\n\n  --stat  Only the counts\n${CONNECTION}`,
  async (line) => {
    const [number, ...tables] = line.expect(1, Number.POSITIVE_INFINITY);
    await printPullDiff(await HostedDatabase.open(line), pathOf(number), tables, !line.has('stat'));
  },
);

const merge = command(
  `rowhouse pr merge NUMBER [options]

  --squash  As one commit
  -m, --message TEXT
  -d, --delete-branch
  --head-commit HASH  Only if the branch is still at the commit that you reviewed
${CONNECTION}`,
  async (line) => {
    const path = pathOf(line.expect(1)[0]);
    const database = await HostedDatabase.open(line);
    const { data } = await database.call<{ id: string }>('POST', `${path}/merge`, {
      method: line.has('squash') ? 'squash' : 'merge',
      message: line.value('message'),
      delete_branch: line.has('delete-branch') || undefined,
      head_commit_sha: line.value('head-commit'),
    });
    for (;;) {
      const { error, result } = (await database.call<Operation>('GET', `/api/v2/operations/${data.id}?wait_ms=20000`))
        .data;
      if (error) throw new Error(printable(error.detail));
      if (result) return print(printable(`Merged as ${result.commit_sha}.`));
    }
  },
);

export const run = commandGroup('pr', { create, list, view, diff, merge });
