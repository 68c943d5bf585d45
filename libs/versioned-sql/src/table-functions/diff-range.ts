import { diffRoots, mergeBase, type TableDelta } from '@rowhouse/history';
import { SqlError } from '@rowhouse/sql';
import { refusal } from '../errors.ts';
import type { NamedRoot, Workspace } from '../transactions/workspace.ts';
import { ignoreTest } from '../version-control/ignore.ts';

export interface RangeEnd extends NamedRoot {
  /** As the user wrote it. */
  readonly revision: string;
}

export interface DiffRange {
  readonly from: RangeEnd;
  readonly to: RangeEnd;
  /** The table that was asked about, if any. */
  readonly table: string | undefined;
  readonly deltas: readonly TableDelta[];
}

/** `from, to`, or `from..to`, or `from...to`, which starts at their merge base; then perhaps a table. */
export function diffRange(workspace: Workspace, name: string, words: readonly string[]): DiffRange {
  const dotted = /^(.*?)(\.\.\.?)(.*)$/s.exec(words[0] ?? '');
  const [first, second, table, ...extra] = dotted
    ? [dotted[1] || 'HEAD', dotted[3] || 'HEAD', ...words.slice(1)]
    : words;
  if (second === undefined || extra.length > 0) {
    throw refusal(
      `function '${name}' takes two revisions, or one range such as 'main..feature', and then a table; ${words.length} arguments received`,
    );
  }
  let start = first;
  if (dotted?.[2] === '...') {
    const base = mergeBase(workspace.repository.store, workspace.resolveCommit(first), workspace.resolveCommit(second));
    if (!base) throw refusal(`no common ancestor: ${first} and ${second} have unrelated histories.`);
    start = base.address;
  }
  const [from, to] = [start, second].map((revision) => ({ ...workspace.resolveRoot(revision), revision }));
  const all = diffRoots(from.root, to.root);
  if (table === undefined) {
    const isIgnored = ignoreTest(workspace.working);
    const uncommitted = !from.commit || !to.commit;
    return {
      from,
      to,
      table,
      deltas: all.filter((delta) => !(uncommitted && (!delta.from || !delta.to) && isIgnored(delta.name))),
    };
  }
  const isWanted = (candidate: string | undefined) => candidate?.toLowerCase() === table.toLowerCase();
  return { from, to, table, deltas: all.filter((delta) => isWanted(delta.name) || isWanted(delta.fromName)) };
}

export function requireTableInRange({ from, to, table }: DiffRange): void {
  if (table === undefined || from.root.resolveName(table) || to.root.resolveName(table)) return;
  throw new SqlError(1146, `table not found: ${table}`);
}
