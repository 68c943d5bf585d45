import { waitFor } from '@rowhouse/sql';
import { refusal } from '../errors.ts';
import type { Extensions, Procedure } from '../session/extensions.ts';
import { backup } from './backup.ts';
import { clone } from './clone.ts';
import { fetch } from './fetch.ts';
import { remote } from './named-remotes.ts';
import { pull } from './pull.ts';
import { push } from './push.ts';

const gc: Procedure = {
  options: ['shallow|s', 'full|f'],
  administrative: true,
  *run(connection, args) {
    if (args.positional.length > 0) throw refusal('error: dolt_gc takes only --shallow or --full.');
    const { transaction } = connection;
    yield* transaction.saveWithPauses();
    const effort = (['full', 'shallow'] as const).find((flag) => args.has(flag));
    const killed = new AbortController();
    try {
      yield* waitFor(
        connection.scope().repository.garbage.collect({ effort, caller: transaction, signal: killed.signal }),
      );
    } finally {
      killed.abort();
    }
  },
};

/** What moves or removes chunks in bulk. */
export const STORAGE_PROCEDURES: Extensions = {
  procedures: {
    dolt_backup: backup,
    dolt_clone: clone,
    dolt_fetch: fetch,
    dolt_gc: gc,
    dolt_pull: pull,
    dolt_push: push,
    dolt_remote: remote,
  },
};
