import { ZERO_ADDRESS } from '@rowhouse/chunks';
import { RefMap } from '@rowhouse/history';
import { fetchRoot, pushRoot, type RemoteLocation } from '@rowhouse/remotes';
import type { Work } from '@rowhouse/sql';
import { refusal } from '../errors.ts';
import type { Arguments } from '../session/arguments.ts';
import type { Connection } from '../session/connection.ts';
import type { Procedure } from '../session/extensions.ts';
import { permittedLocation, TRANSFER_OPTIONS, withRemote } from './access.ts';
import { dataFolderOf, startOn } from './clone.ts';
import { addNamed, locate, removeNamed } from './named-remotes.ts';

function* sync(connection: Connection, location: RemoteLocation, args: Arguments): Work {
  const { store } = connection.scope().repository;
  yield* withRemote(connection, location, { args, create: true }, ({ remote, onProgress }) =>
    pushRoot(store, remote, store.root(), onProgress),
  );
}

function* restore(connection: Connection, url: string, name: string, args: Arguments): Work {
  const folder = dataFolderOf(connection);
  const location = permittedLocation(connection, url, folder.path);
  const existing = folder.find(name);
  if (!existing) {
    yield* withRemote(connection, location, { args }, ({ remote, onProgress }) =>
      folder.add(name, async (repository) => {
        repository.store.commit(await fetchRoot(remote, repository.store, onProgress), ZERO_ADDRESS);
        await startOn(repository, repository.startingRevision);
      }),
    );
    return;
  }
  if (!args.has('force')) throw refusal(`database '${name}' already exists, use '--force' to overwrite`);
  // Entering the repository holds off garbage collection while chunks arrive that no ref reaches yet.
  connection.transaction.snapshot(existing);
  const { store } = existing;
  const root = yield* withRemote(connection, location, { args }, ({ remote, onProgress }) =>
    fetchRoot(remote, store, onProgress),
  );
  const changes = existing.latest.refs.changesTo(RefMap.load(store, root));
  connection.transaction.publish(existing, { refs: changes.map(({ ref, after }) => [ref, after]) });
}

/** A backup is a copy of the whole root: every branch, tag, stash and uncommitted change. */
export const backup: Procedure = {
  options: ['force|f', ...TRANSFER_OPTIONS],
  administrative: true,
  *run(connection, args) {
    const [verb, ...words] = args.positional;
    if (verb === 'add') addNamed(connection, 'backup', words);
    else if (verb === 'remove' || verb === 'rm') removeNamed(connection.scope().repository, 'backup', words);
    else if (verb === 'sync' && words.length === 1)
      yield* sync(connection, locate(connection, 'backup', words[0]).location, args);
    else if (verb === 'sync-url' && words.length === 1) {
      yield* sync(connection, permittedLocation(connection, words[0], connection.scope().repository.folder), args);
    } else if (verb === 'restore' && words.length === 2) yield* restore(connection, words[0], words[1], args);
    else
      throw refusal(
        'error: backup takes: add NAME URL, remove NAME, sync NAME, sync-url URL, or restore URL DATABASE.',
      );
  },
};
