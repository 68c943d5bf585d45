import type { LocalStore } from '@rowhouse/chunks';
import { branchRef } from '@rowhouse/history';
import { cloneInto } from '@rowhouse/remotes';
import { unsupported } from '@rowhouse/sql';
import { refusal } from '../errors.ts';
import { DataFolder } from '../repositories/data-folder.ts';
import type { Repository } from '../repositories/repository.ts';
import type { Connection } from '../session/connection.ts';
import type { Procedure } from '../session/extensions.ts';
import { permittedLocation, TRANSFER_OPTIONS, withRemote } from './access.ts';
import { DEFAULT_REMOTE, remoteSettings } from './named-remotes.ts';

export function dataFolderOf({ repositories }: Connection): DataFolder {
  if (repositories instanceof DataFolder) return repositories;
  throw unsupported('adding a database on this server');
}

/** Checks a branch out, as `dolt` expects of a repository that it opens. */
export function startOn(repository: Repository, branch: string): Promise<void> {
  repository.publish({ branches: [[branch, repository.latest.branch(branch)]] });
  repository.updateSettings({ head: branchRef(branch) });
  return repository.store.flush();
}

function depthOf(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw refusal(`--depth is a number of commits, from 1, not '${text}'.`);
}

export const clone: Procedure = {
  options: ['branch|b=', 'remote=', 'depth=', 'single-branch', ...TRANSFER_OPTIONS, 'user|u='],
  administrative: true,
  *run(connection, args) {
    if (![1, 2].includes(args.positional.length)) throw refusal('error: clone takes a URL, and optionally a name.');
    const folder = dataFolderOf(connection);
    const location = permittedLocation(connection, args.positional[0], folder.path);
    const name = args.positional[1] ?? location.url.slice(location.url.lastIndexOf('/') + 1);
    const origin = remoteSettings('remote', args.value('remote') ?? DEFAULT_REMOTE, location.url);
    const options = {
      remoteName: origin.name,
      branch: args.value('branch'),
      singleBranch: args.has('single-branch'),
      depth: depthOf(args.value('depth')),
    };
    yield* withRemote(connection, location, { args }, ({ remote, onProgress }) =>
      folder.add(name, async (repository) => {
        const branch = await cloneInto(remote, repository.store as LocalStore, { ...options, onProgress });
        const branches = { [branch]: { head: branchRef(branch), remote: origin.name } };
        repository.updateSettings({ remotes: { [origin.name]: origin }, branches });
        await startOn(repository, branch);
      }),
    );
  },
};
