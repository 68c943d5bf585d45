import type { Address, WrittenFile } from '@rowhouse/chunks';
import {
  branchRef,
  type Commit,
  createCommit,
  type Person,
  problemsOf,
  RefMap,
  RootValue,
  WORKING_SET_PREFIX,
  workingSetRef,
} from '@rowhouse/history';
import { type ResultSink, type Session, SqlError, typedParameter } from '@rowhouse/sql';
import { PlatformError } from '../errors.ts';
import type { TaskContext } from '../workers/task.ts';
import { type AtCommit, withStore } from './open.ts';
import { withSession } from './sql-session.ts';

export interface Script {
  readonly sql: string;
  /** For the `?` marks of a script that is one statement. */
  readonly parameters?: readonly string[];
}

export type ScriptToStage = AtCommit &
  Script & { readonly name: string; readonly branch: string; readonly author: Person; readonly message: string };

const refuse = (message: string): PlatformError => new PlatformError('UNPROCESSABLE', message);

async function execute(session: Session, { sql, parameters }: Script): Promise<number> {
  let affected = 0;
  const sink: ResultSink = {
    columns() {},
    rows: () => undefined,
    outcome({ affectedRows }) {
      affected += affectedRows;
    },
  };
  try {
    await (parameters
      ? session.run(session.prepare(sql), parameters.map(typedParameter), sink)
      : session.runScript(sql, sink));
    await session.query('COMMIT');
  } catch (error) {
    throw error instanceof SqlError ? refuse(error.message) : error;
  }
  return affected;
}

/** Runs the script as if `branch` were at `commit`, and commits what it leaves there. No ref moves. */
export function stageScript(
  input: ScriptToStage,
  context: TaskContext,
): Promise<{ commit: Address; files: WrittenFile[]; summary: string }> {
  return withStore(input, (store) => {
    const { name, branch, author, message } = input;
    const start = RefMap.load(store, store.root()).withBranch(branch, input.commit);
    return withSession(
      store,
      { name, revision: branch, root: start.address, author },
      context,
      async (session, repository) => {
        const affected = await execute(session, input);
        const { refs } = repository.latest;
        const own = [branchRef(branch), workingSetRef(branch)];
        const stray = start.changesTo(refs).find(({ ref }) => !own.includes(ref));
        if (stray || !refs.branch(branch)) {
          const ref = (stray?.ref ?? branch).replace(WORKING_SET_PREFIX, '').replace(/^refs\/\w+\//, '');
          throw refuse(`SQL here may only commit to ${branch}, but this changes ${ref}. Nothing was changed.`);
        }
        let head = refs.branch(branch) as Commit;
        const set = refs.workingSet(branch);
        if (set && (set.merge || set.rebase || problemsOf(RootValue.load(store, set.working)).length > 0)) {
          throw refuse('This SQL leaves a merge unfinished, or conflicts unresolved. Nothing was changed.');
        }
        if (set && set.working !== head.root)
          head = createCommit(store, { root: set.working, parents: [head], message, author, time: Date.now() });
        const summary =
          head.address === input.commit
            ? 'Nothing changed.'
            : `Query OK, ${affected} row${affected === 1 ? '' : 's'} affected.`;
        return { commit: head.address, files: store.stage([head.address]), summary };
      },
    );
  });
}
