import { unsupported } from '@rowhouse/sql';
import { refusal } from '../errors.ts';
import { columnsOf, type Procedure, TEXT } from '../session/extensions.ts';
import { commitStaged, hasStagedChanges, parseAuthor, parseDate } from '../version-control/commit.ts';
import { inTurn } from '../version-control/head-turn.ts';
import { stageTables } from '../version-control/staging.ts';
import { verifyBeforeCommit } from '../version-control/tests.ts';
import { targetWorkspace } from './staging.ts';

export const commit: Procedure = {
  columns: columnsOf({ hash: TEXT }),
  options: [
    'message|m=',
    'all|a',
    'ALL|A',
    'author=',
    'date=',
    'amend',
    'allow-empty',
    'skip-empty',
    'force|f',
    'gpg-sign|S=',
    'branch=',
    'skip-verification',
  ],
  run: inTurn(function* (connection, args) {
    const workspace = targetWorkspace(connection, args);
    const amend = args.has('amend');
    if (args.positional.length > 0)
      throw refusal(`error: commit does not take positional arguments, but found ${args.positional.join(', ')}`);
    if (args.has('gpg-sign')) throw unsupported('signing commits');
    if (args.has('allow-empty') && args.has('skip-empty'))
      throw refusal('error: cannot use both --allow-empty and --skip-empty');
    const author = parseAuthor(args.value('author'));
    const time = parseDate(args.value('date'));

    connection.transaction.catchUp(workspace.repository);
    const message = args.value('message') ?? (amend ? workspace.head.message : undefined);
    if (message === undefined) throw refusal('Must provide commit message.');
    if (message.trim() === '') throw refusal('Aborting commit due to empty commit message.');
    if (args.has('ALL') || args.has('all'))
      workspace.state = stageTables(workspace.state, undefined, { trackedOnly: !args.has('ALL') });

    if (!amend && !args.has('allow-empty') && !hasStagedChanges(workspace)) {
      // As in Dolt, the SQL transaction is committed even so.
      connection.transaction.save();
      if (args.has('skip-empty')) return [];
      throw refusal('nothing to commit');
    }
    if (!args.has('skip-verification')) yield* verifyBeforeCommit(connection);
    const request = {
      message: message.trim(),
      author,
      committer: author,
      authorTime: time,
      commitTime: time,
      amend,
      force: args.has('force'),
    };
    const { address } = commitStaged(connection, workspace, request);
    yield* connection.transaction.saveWithPauses();
    return [[address]];
  }),
};
