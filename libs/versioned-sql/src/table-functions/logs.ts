import { LocalStore } from '@rowhouse/chunks';
import {
  type Commit,
  countDivergence,
  log,
  mergeBase,
  RefMap,
  readCommit,
  readTag,
  TAG_PREFIX,
} from '@rowhouse/history';
import { computedTable } from '@rowhouse/sql';
import { BIGINT_UNSIGNED, datetime, type Row } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { Arguments, textOf } from '../session/arguments.ts';
import { columnsOf, type TableFunction, TEXT, timeValue } from '../session/extensions.ts';
import { LOG_COLUMNS, logRowMaker } from '../system-tables/commit-rows.ts';
import { filteredTable } from '../system-tables/filtered-table.ts';
import { tableIn } from '../system-tables/row-shapes.ts';
import type { Workspace } from '../transactions/workspace.ts';

function logRange(workspace: Workspace, args: Arguments): { heads: Commit[]; excluded: Commit[] } {
  const resolve = (revision: string) => workspace.resolveCommit(revision || 'HEAD');
  const heads: Commit[] = [];
  const excluded = args
    .values('not')
    .flatMap((list) => list.split(','))
    .map(resolve);
  for (const word of args.positional) {
    const [, first, dots, second] = /^(.*?)(\.\.\.?)(.*)$/s.exec(word) ?? [];
    if (dots === '...') {
      heads.push(resolve(first), resolve(second));
      const base = mergeBase(workspace.repository.store, resolve(first), resolve(second));
      if (base) excluded.push(base);
    } else if (dots === '..') {
      excluded.push(resolve(first));
      heads.push(resolve(second));
    } else if (word.startsWith('^')) excluded.push(resolve(word.slice(1)));
    else heads.push(resolve(word));
  }
  if (args.has('all')) heads.push(...workspace.refs.branchNames().map(resolve));
  return { heads: heads.length > 0 || args.positional.length > 0 ? heads : [workspace.head], excluded };
}

export const logFunction: TableFunction = (scope, values, name) => {
  const args = new Arguments(values.map(textOf), [
    'not=',
    'tables|t=',
    'merges',
    'min-parents=',
    'parents',
    'decorate=',
    'show-signature',
    'all',
  ]);
  const workspace = scope.workspace();
  const { store } = workspace.repository;
  const { heads, excluded } = logRange(workspace, args);
  const decoration = args.value('decorate') ?? 'auto';
  if (!['auto', 'short', 'full', 'no'].includes(decoration))
    throw refusal(`invalid --decorate option: ${decoration}. Use short, full or no.`);
  const leastParents = args.has('merges') ? 2 : Number(args.value('min-parents') ?? 0);
  if (!Number.isInteger(leastParents)) throw refusal('--min-parents takes a whole number.');
  const tables = args.values('tables').flatMap((list) => list.split(','));
  const versions = (commit: Commit) => tables.map((table) => tableIn(workspace.rootOf(commit), table)?.address).join();
  const touchesTables = (commit: Commit) =>
    tables.length === 0 ||
    commit.parents.some((parent) => store.isGhost(parent) || versions(readCommit(store, parent)) !== versions(commit));
  const rowOf = logRowMaker(workspace, {
    parents: args.has('parents'),
    signature: args.has('show-signature'),
    refs: decoration === 'full' || decoration === 'no' ? decoration : 'short',
  });
  return filteredTable(name, LOG_COLUMNS, [], () =>
    log(store, heads, excluded).map((commit) =>
      commit.parents.length >= leastParents && touchesTables(commit) ? rowOf(commit) : undefined,
    ),
  );
};

export const branchStatus: TableFunction = (scope, values, name) => {
  const workspace = scope.workspace();
  const [base, ...others] = values.map(textOf);
  if (base === undefined)
    throw refusal(`function '${name}' needs a base revision, and then the revisions to compare with it`);
  const baseCommit = workspace.resolveCommit(base);
  const rows = others.map((revision) => {
    const { ahead, behind } = countDivergence(
      workspace.repository.store,
      workspace.resolveCommit(revision),
      baseCommit,
    );
    return [revision, ahead, behind];
  });
  return computedTable(
    name,
    columnsOf({ branch: TEXT, commits_ahead: BIGINT_UNSIGNED, commits_behind: BIGINT_UNSIGNED }),
    () => rows,
  );
};

/** Where refs have pointed since the last garbage collection, the latest first. Only a local journal records that. */
export const reflog: TableFunction = ({ repository: { store } }, values, name) => {
  const args = new Arguments(values.map(textOf), ['all']);
  if (args.positional.length > 1) throw refusal(`function '${name}' takes at most one ref`);
  const wanted = args.positional[0]?.toLowerCase();
  const shown = args.has('all') ? /^refs\/(heads|tags|remotes|workspaces)\// : /^refs\/(heads|tags|remotes)\//;
  const isWanted = (ref: string) =>
    shown.test(ref) && [undefined, ref.toLowerCase(), ref.replace(shown, '').toLowerCase()].includes(wanted);
  return filteredTable(
    name,
    columnsOf({ ref: TEXT, ref_timestamp: datetime(), commit_hash: TEXT, commit_message: TEXT }),
    [],
    function* () {
      const moves: Row[] = [];
      const last = new Map<string, string>();
      for (const { root, unixSeconds } of store instanceof LocalStore ? [...store.rootHistory] : []) {
        for (const [ref, address] of RefMap.load(store, root).list()) {
          if (!isWanted(ref) || last.get(ref) === address) continue;
          last.set(ref, address);
          const commit = readCommit(store, ref.startsWith(TAG_PREFIX) ? readTag(store, address).commit : address);
          moves.push([ref, timeValue(unixSeconds * 1000), commit.address, commit.message]);
        }
        yield undefined;
      }
      yield* moves.reverse();
    },
  );
};
