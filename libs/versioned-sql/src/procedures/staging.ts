import { refusal } from '../errors.ts';
import type { Arguments } from '../session/arguments.ts';
import type { Connection } from '../session/connection.ts';
import type { Procedure } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { ignoreTest } from '../version-control/ignore.ts';
import { copyTables, resetHard, resolveTables, stageTables, untrackedTables } from '../version-control/staging.ts';

/** The branch that `--branch` names, or else the current one. */
export function targetWorkspace(connection: Connection, args: Arguments): Workspace {
  const scope = connection.scope();
  const given = args.value('branch');
  const branch = given === undefined ? undefined : scope.workspace().refs.resolveBranchName(given);
  if (given !== undefined && branch === undefined) throw refusal(`branch not found: ${given}`);
  const workspace =
    branch === undefined ? scope.workspace() : connection.transaction.workspace(scope.repository, branch);
  workspace.requireBranch();
  return workspace;
}

export const add: Procedure = {
  options: ['all|A', 'force|f', 'branch='],
  run(connection, args) {
    const workspace = targetWorkspace(connection, args);
    const { state } = workspace;
    const all = args.has('all') || args.positional.includes('.');
    if (!all && args.positional.length === 0)
      throw refusal("Nothing specified, nothing added. Maybe you wanted to say 'dolt add .'?");
    const names = all ? undefined : resolveTables(args.positional, state.working, state.staged);
    workspace.state = stageTables(state, names, { force: args.has('force') });
  },
};

export const reset: Procedure = {
  options: ['hard', 'soft'],
  run(connection, args) {
    const workspace = targetWorkspace(connection, args);
    const { repository, headRoot } = workspace;
    const words = args.positional;
    const [hard, soft] = [args.has('hard'), args.has('soft')];
    if (hard && soft) throw refusal('error: --hard and --soft are mutually exclusive options.');
    if ((hard || soft) && words.length > 1)
      throw refusal(`--${hard ? 'hard' : 'soft'} supports at most one additional param`);
    const isTable = (name: string) =>
      [workspace.state.staged, workspace.working, headRoot].some((root) => root.resolveName(name));

    if (!hard && !soft && (words.length !== 1 || words[0] === '.' || isTable(words[0]))) {
      const { state } = workspace;
      const all = words.length === 0 || words.includes('.');
      const staged = all
        ? headRoot
        : copyTables(headRoot, state.staged, resolveTables(words, state.staged, state.working, headRoot));
      workspace.state = { ...state, staged };
      return;
    }
    connection.transaction.catchUp(repository);
    const head = workspace.resolveCommit(words[0] ?? 'HEAD');
    const root = workspace.rootOf(head);
    const { state } = workspace;
    workspace.state = hard ? resetHard(state, head, root) : { ...state, head, staged: soft ? state.staged : root };
    connection.transaction.save();
    if (hard) repository.counters.forget();
  },
};

export const clean: Procedure = {
  options: ['dry-run', 'x'],
  run(connection, args) {
    const workspace = targetWorkspace(connection, args);
    const { state } = workspace;
    const named = args.positional.map((given) => {
      const name = state.working.resolveName(given);
      if (name === undefined) throw refusal(`failed to clean; table not found: '${given}'`);
      return name;
    });
    const isIgnored = ignoreTest(state.working);
    const doomed = untrackedTables(state).filter((name) =>
      named.length > 0 ? named.includes(name) : args.has('x') || !isIgnored(name),
    );
    if (!args.has('dry-run')) workspace.working = copyTables(state.staged, state.working, doomed);
  },
};

export const remove: Procedure = {
  options: ['cached'],
  run(connection, args) {
    const workspace = targetWorkspace(connection, args);
    const { state, headRoot } = workspace;
    if (args.positional.length === 0)
      throw refusal('Nothing specified, nothing removed. Which tables should I remove?');
    const names = resolveTables(args.positional, state.staged);
    const cached = args.has('cached');
    for (const name of names) {
      const [head, staged, working] = [headRoot, state.staged, state.working].map((root) => root.tableAddress(name));
      const unstaged = working !== undefined && working !== staged;
      if (cached ? unstaged && staged !== head : unstaged || staged !== head) {
        throw refusal(
          `error: the table(s) ${name} have ${unstaged ? 'unstaged' : 'staged'} changes. Commit or reset them first, or use --cached.`,
        );
      }
      const key = state.working.foreignKeys.find(
        ({ parent, child }) => parent.table === name && !names.includes(child.table),
      );
      if (key && !cached)
        throw refusal(`unable to remove \`${name}\` since it is referenced from table \`${key.child.table}\``);
    }
    const without = (root: typeof headRoot) =>
      root
        .withTables(names.map((name) => [name, undefined]))
        .withForeignKeys(root.foreignKeys.filter(({ child }) => !names.includes(child.table)));
    workspace.state = {
      ...state,
      staged: without(state.staged),
      working: cached ? state.working : without(state.working),
    };
  },
};
