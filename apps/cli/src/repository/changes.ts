import { command, type Run } from '../terminal/command.ts';
import { print, printable } from '../terminal/output.ts';
import { openRepository } from './local-engine.ts';
import { printLog } from './log.ts';
import { remarkOnGuessedAuthor } from './settings.ts';

/** A verb that is its procedure and no more. */
export function plainVerb(name: string, usage: string): Run {
  return command(usage, async (line) => {
    await using engine = await openRepository('write');
    const { message } = await engine.call(name, line.forProcedure());
    if (message) print(printable(message));
  });
}

export const add = plainVerb(
  'add',
  `rowhouse add [options] [TABLE... | .]

  -A, --all    Every table
  -f, --force  Even tables that dolt_ignore lists`,
);

export const rm = plainVerb(
  'rm',
  `rowhouse rm [--cached] TABLE...

  --cached  Stage the removal, but keep the table in the working set`,
);

export const reset = plainVerb(
  'reset',
  `rowhouse reset [TABLE... | .]
       rowhouse reset [--hard | --soft] [REVISION]

Unstages tables, or moves the branch to a revision.

  --hard  Discard uncommitted changes to tracked tables too
  --soft  Move the branch, and leave the tables as they are`,
);

export const clean = command(
  `rowhouse clean [options] [TABLE...]

Drops untracked tables.

  --dry-run  Only list them
  -x         Tables that dolt_ignore lists too`,
  async (line) => {
    await using engine = await openRepository('write');
    const untracked = async (): Promise<string[]> => {
      const rows = await engine.rows(
        "SELECT table_name FROM dolt_status_ignored WHERE status = 'new table' AND NOT staged",
      );
      return rows.map(({ table_name }) => table_name);
    };
    const before = await untracked();
    await engine.session.query('START TRANSACTION');
    await engine.call(
      'clean',
      line.forProcedure().filter((word) => word !== '--dry-run'),
    );
    const after = await untracked();
    await engine.session.query(line.has('dry-run') ? 'ROLLBACK' : 'COMMIT');
    const verb = line.has('dry-run') ? 'Would remove' : 'Removed';
    print(...before.filter((name) => !after.includes(name)).map((name) => `${verb} ${printable(name, true)}`));
  },
);

export const commit = command(
  `rowhouse commit [options] -m MESSAGE

  -m, --message MESSAGE
  -a, --all             Stage changes to tracked tables first
  -A, --ALL             Stage every table first, new ones too
  --amend               Replace the last commit
  --allow-empty         Commit even if nothing changed
  --skip-empty          Do nothing, and succeed, if nothing changed
  --author AUTHOR       As "Name <address>"
  --date DATE
  -f, --force           Commit despite conflicts and constraint violations
  --skip-verification   Do not run the tests that commits must pass`,
  async (line) => {
    line.expect(0);
    await using engine = await openRepository('write');
    remarkOnGuessedAuthor();
    // The setting that lets conflicts outlast a command would let them into a commit as well.
    await engine.session.query('SET dolt_force_transaction_commit = 0');
    const made = await engine.call('commit', line.forProcedure());
    if (made?.hash) await printLog(engine, [made.hash], { limit: 1 });
  },
);

export const stash = command(
  `rowhouse stash [-u | -a]
       rowhouse stash list | clear
       rowhouse stash pop | apply | drop [ENTRY]

Sets uncommitted changes aside, and brings them back.

  -u, --include-untracked  New tables too
  -a, --all                Ignored tables too`,
  async (line) => {
    const [verb = 'push', ...entry] = line.expect(0, 2);
    // The list that dolt's command line uses.
    const list = 'dolt-cli';
    await using engine = await openRepository(verb === 'list' ? 'read' : 'write');
    if (verb !== 'list') return void (await engine.call('stash', line.forProcedure([verb, list, ...entry])));
    for (const { stash_id, branch, hash, commit_message } of await engine.rows(
      'SELECT * FROM dolt_stashes WHERE name = ?',
      list,
    )) {
      print(printable(`${stash_id}: WIP on ${branch}: ${hash} ${commit_message}`, true));
    }
  },
);
