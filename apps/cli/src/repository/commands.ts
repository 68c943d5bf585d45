import type { Run } from '../terminal/command.ts';

function verb<Name extends string>(summary: string, load: () => Promise<Record<Name, Run>>, name: Name) {
  return { summary, load: async () => ({ run: (await load())[name] }) };
}

const account = () => import('./account.ts');
const branches = () => import('./branches.ts');
const changes = () => import('./changes.ts');
const diffs = () => import('./diff.ts');
const history = () => import('./log.ts');
const merging = () => import('./merging.ts');
const remotes = () => import('./remotes.ts');
const tables = () => import('./tables.ts');
const upkeep = () => import('./upkeep.ts');

/** Dolt's verbs, on the repository in the current folder. */
export const REPOSITORY_COMMANDS = {
  init: verb('Make this folder a repository', upkeep, 'init'),
  clone: verb('Copy a database from a remote', remotes, 'clone'),
  sql: verb('Run SQL, or open a shell', () => import('./sql.ts'), 'sql'),
  table: verb('Import, export, copy, rename or drop a table', tables, 'table'),
  ls: verb('List tables', tables, 'ls'),
  schema: verb("Show tables' definitions", tables, 'schema'),
  dump: verb('Export every table', () => import('./dump.ts'), 'dump'),
  status: verb('Show what has changed since the last commit', () => import('./status.ts'), 'status'),
  diff: verb('Show changed rows and definitions', diffs, 'diff'),
  add: verb('Stage tables for the next commit', changes, 'add'),
  rm: verb('Drop tables, and stage that', changes, 'rm'),
  reset: verb('Unstage tables, or move the branch', changes, 'reset'),
  clean: verb('Drop untracked tables', changes, 'clean'),
  stash: verb('Set uncommitted changes aside', changes, 'stash'),
  commit: verb('Record the staged changes', changes, 'commit'),
  log: verb('List commits', history, 'log'),
  show: verb('Show a commit and its changes', diffs, 'show'),
  blame: verb('Show the commit that last changed each row', history, 'blame'),
  reflog: verb('Show where refs have pointed', history, 'reflog'),
  branch: verb('List, create, rename or delete branches', branches, 'branch'),
  checkout: verb('Switch branch, or restore tables', branches, 'checkout'),
  tag: verb('List, create or delete tags', branches, 'tag'),
  merge: verb('Merge a branch into this one', merging, 'merge'),
  'merge-base': verb('Find where two revisions part', history, 'mergeBase'),
  conflicts: verb("Show or resolve a merge's conflicts", merging, 'conflicts'),
  'cherry-pick': verb("Apply one commit's changes", merging, 'cherryPick'),
  revert: verb("Undo commits' changes", merging, 'revert'),
  rebase: verb("Replay this branch's commits on another", merging, 'rebase'),
  remote: verb('List, add or remove remotes', remotes, 'remote'),
  fetch: verb("Download a remote's branches", remotes, 'fetch'),
  pull: verb("Fetch, and merge a remote's branch", remotes, 'pull'),
  push: verb('Upload branches or tags', remotes, 'push'),
  backup: verb('Copy the whole repository elsewhere, or restore it', remotes, 'backup'),
  login: verb('Sign in to an instance with a key', account, 'login'),
  creds: verb('Make, list or choose keys', account, 'creds'),
  config: verb('Show or change settings, such as your name', account, 'config'),
  gc: verb('Free unused space', upkeep, 'gc'),
  fsck: verb('Check the repository for damage', upkeep, 'fsck'),
};
