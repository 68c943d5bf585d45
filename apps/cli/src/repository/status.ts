import { command } from '../terminal/command.ts';
import { counted, paint, print, printable } from '../terminal/output.ts';
import { type Fields, type LocalEngine, openRepository } from './local-engine.ts';

const UNMERGED: Readonly<Record<string, string>> = {
  conflict: 'both modified',
  'schema conflict': 'schema conflict',
  'constraint violation': 'violations',
};

function section(title: string, hint: string, colour: 'green' | 'red', tables: readonly Fields[]): string[] {
  const lines = tables.map(
    ({ table_name, status }) =>
      `\t${paint(colour, `${UNMERGED[status] ?? status}:`.padEnd(18) + printable(table_name, true))}`,
  );
  return lines.length === 0 ? [] : [[`${title}:`, `  (${hint})`, ...lines].join('\n')];
}

async function describeUpstream(engine: LocalEngine, branch: string): Promise<string[]> {
  const { settings, latest } = engine.repository;
  const upstream = settings.branches[branch];
  if (!upstream) return [];
  const name = upstream.head.replace('refs/heads/', upstream.remote && `${upstream.remote}/`);
  const ref = upstream.remote ? `refs/remotes/${name}` : upstream.head;
  if (!latest.refs.get(ref)) return [`Your branch is based on '${name}', which is gone.`];
  const [counts] = await engine.rows('SELECT * FROM dolt_branch_status(?, ?)', ref, 'HEAD');
  const [ahead, behind] = [Number(counts.commits_ahead), Number(counts.commits_behind)];
  if (ahead && behind) {
    return [
      `Your branch and '${name}' have diverged, by ${ahead} and ${counted(behind, 'commit')}.`,
      '  (use "rowhouse pull" to merge them)',
    ];
  }
  if (ahead)
    return [`Your branch is ahead of '${name}' by ${counted(ahead, 'commit')}.`, '  (use "rowhouse push" to publish)'];
  if (behind)
    return [`Your branch is behind '${name}' by ${counted(behind, 'commit')}.`, '  (use "rowhouse pull" to catch up)'];
  return [`Your branch is up to date with '${name}'.`];
}

export const status = command(
  'rowhouse status [--ignored]\n\n  --ignored  List the tables that dolt_ignore hides too',
  async (line) => {
    line.expect(0);
    await using engine = await openRepository('read');
    const branch = await engine.branch();
    const tables = await engine.rows('SELECT * FROM dolt_status ORDER BY table_name');
    const unmerged = tables.filter((table) => table.status in UNMERGED);
    const others = tables.filter((table) => !unmerged.some(({ table_name }) => table_name === table.table_name));
    const staged = others.filter((table) => table.staged === '1');
    const untracked = others.filter((table) => table.staged === '0' && table.status === 'new table');
    const changed = others.filter((table) => !staged.includes(table) && !untracked.includes(table));

    print(`On branch ${branch}`, ...(await describeUpstream(engine, branch)));
    const { merge, rebase } = engine.repository.latest.branch(branch) ?? {};
    const verb = rebase ? 'rebase' : merge?.kind;
    if (verb) {
      const finish = verb === 'merge' ? 'commit' : `${verb} --continue`;
      print(
        unmerged.length > 0 ? 'You have unmerged tables.' : `All conflicts are fixed, but the ${verb} is not finished.`,
        `  (use "rowhouse ${finish}" to finish, or "rowhouse ${verb} --abort" to give up)`,
      );
    }
    const ignored = line.has('ignored') ? await engine.rows('SELECT * FROM dolt_status_ignored WHERE ignored') : [];
    const sections = [
      ...section('Changes to be committed', 'use "rowhouse reset <table>..." to unstage', 'green', staged),
      ...section(
        'Unmerged paths',
        'use "rowhouse conflicts" to resolve, then "rowhouse add <table>..."',
        'red',
        unmerged,
      ),
      ...section(
        'Changes not staged for commit',
        'use "rowhouse add <table>" to stage, or "rowhouse checkout <table>" to discard',
        'red',
        changed,
      ),
      ...section(
        'Untracked tables',
        'use "rowhouse add <table>" to include in what will be committed',
        'red',
        untracked,
      ),
      ...section('Ignored tables', 'use "rowhouse add -f <table>" to include one even so', 'red', ignored),
    ];
    if (sections.length > 0) print(sections.join('\n\n'));
    else if (!verb) print('nothing to commit, working tree clean');
  },
);
