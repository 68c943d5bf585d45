import { fetchRefs, parseFetchSpec } from '@rowhouse/remotes';
import type { Work } from '@rowhouse/sql';
import { refusal } from '../errors.ts';
import type { Arguments } from '../session/arguments.ts';
import type { Connection } from '../session/connection.ts';
import type { Procedure } from '../session/extensions.ts';
import { explaining, TRANSFER_OPTIONS, withRemote } from './access.ts';
import { defaultRemoteName, locate } from './named-remotes.ts';

/** Updates a remote's tracking branches: those that `specs` name, and with `usual` those that it is set up for. */
export function* fetchFrom(
  connection: Connection,
  name: string,
  specs: readonly string[],
  usual: boolean,
  args: Arguments,
): Work {
  const { repository } = connection.scope();
  repository.requireWritable();
  const { location, fetch_specs } = locate(connection, 'remote', name);
  const texts = [...specs, ...(usual ? (fetch_specs ?? ['*']) : [])];
  const parsed = explaining(() => texts.map((text) => parseFetchSpec(text, name)));
  const refs = yield* withRemote(connection, location, { args }, ({ remote, onProgress }) =>
    fetchRefs(remote, repository.store, { specs: parsed, prune: args.has('prune'), onProgress }),
  );
  if (refs.length > 0) connection.transaction.publish(repository, { refs });
}

export const fetch: Procedure = {
  options: ['prune|p', ...TRANSFER_OPTIONS],
  administrative: true,
  *run(connection, args) {
    const [name = defaultRemoteName(connection), ...specs] = args.positional;
    if (specs.length > 0 && args.has('prune'))
      throw refusal('--prune applies to a whole remote. Leave out the branches.');
    yield* fetchFrom(connection, name, specs, specs.length === 0, args);
  },
};
