import { type Commit, log, newColumn, newSchema, type RootValue, Table, TableWriter } from '@rowhouse/history';
import { DEFAULT_COLLATION, Decimal, parseType } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { recordsOf } from '../tables/records.ts';

export const PLAN_TABLE = 'dolt_rebase';

const ACTIONS = ['drop', 'pick', 'reword', 'squash', 'fixup', 'edit'] as const;
/** The largest whole number that the order's type holds. */
const MAX_STEPS = 9999;

export interface RebaseStep {
  /** Rounded as the working set stores it. */
  readonly order: number;
  readonly action: (typeof ACTIONS)[number];
  readonly hash: string;
  readonly message: string;
}

/** The tags are the ones that Dolt draws for this table. */
const SCHEMA = newSchema({
  columns: [
    { name: 'rebase_order', tag: 786, type: parseType('decimal(6,2)') },
    { name: 'action', tag: 9207, type: { kind: 'enum', members: [...ACTIONS], collation: DEFAULT_COLLATION } as const },
    { name: 'commit_hash', tag: 6690, type: parseType('text') },
    { name: 'commit_message', tag: 13247, type: parseType('text') },
  ].map((column) => newColumn({ ...column, nullable: false })),
  primaryKey: [0],
});

/** `root`, with a plan to pick each commit that only `head` has, oldest first. Merge commits are left out. */
export function withPlan(root: RootValue, head: Commit, upstream: Commit): RootValue {
  const commits = [...log(root.store, [head], [upstream])].filter(({ parents }) => parents.length === 1).reverse();
  if (commits.length === 0)
    throw refusal("didn't identify any commits! This branch has none of its own: merge instead.");
  if (commits.length > MAX_STEPS) throw refusal(`A rebase replays at most ${MAX_STEPS} commits. Merge instead.`);
  const writer = new TableWriter(PLAN_TABLE, Table.create(root.store, SCHEMA));
  for (const [at, { address, message }] of commits.entries()) {
    writer.insert([new Decimal(at + 1), ACTIONS.indexOf('pick') + 1, address, message]);
  }
  return root.withTable(PLAN_TABLE, writer.flush());
}

export function joinsPrevious({ action }: RebaseStep): boolean {
  return action === 'squash' || action === 'fixup';
}

/** The steps in order, without the dropped ones. */
export function readPlan(root: RootValue): RebaseStep[] {
  const table = root.table(PLAN_TABLE);
  if (!table) throw refusal(`The rebase's plan, ${PLAN_TABLE}, is gone. Abort the rebase and start it again.`);
  const steps = recordsOf(table)
    .map((record) => ({
      order: Math.fround((record.rebase_order as Decimal).toNumber()),
      action: ACTIONS[(record.action as number) - 1],
      hash: record.commit_hash as string,
      message: record.commit_message as string,
    }))
    .filter(({ action }) => action !== 'drop');
  if (steps.length > 0 && joinsPrevious(steps[0])) {
    throw refusal('invalid rebase plan: squash and fixup actions must appear after a pick or reword action');
  }
  return steps;
}
