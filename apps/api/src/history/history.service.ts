import { Injectable } from '@nestjs/common';
import type { Address } from '@rowhouse/chunks';
import {
  type Access,
  type CommitInfo,
  createBranch,
  createTag,
  DatabaseView,
  historyTask,
  type NewTag,
  type Page,
  type PageRequest,
  type Platform,
  pageByOffset,
} from '@rowhouse/platform';
import type { Data } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';

type Branch = Data<'listBranches'>;
type Tag = Data<'listTags'>;
type Counted<T> = Page<T> & { readonly total: number };

/** `first` is one of the names, and is listed before the rest. */
async function pageOfNames(
  names: readonly string[],
  q: string | undefined,
  request: PageRequest,
  first?: string | null,
): Promise<Counted<string>> {
  const wanted = q?.toLowerCase() ?? '';
  const matches = (name: string): boolean => name.toLowerCase().includes(wanted);
  const matching = wanted ? names.filter(matches) : names;
  const page = await pageByOffset(request, ({ skip, take }) => {
    const start = matching.slice(0, skip + take);
    const ordered = first && matches(first) ? [first, ...start.filter((name) => name !== first)] : start;
    return ordered.slice(skip, skip + take);
  });
  return { ...page, total: matching.length };
}

@Injectable()
export class HistoryService {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listBranches({ database }: Access, q: string | undefined, request: PageRequest): Promise<Counted<Branch>> {
    const view = await DatabaseView.open(this.platform, database);
    const page = await pageOfNames(view.refs.branches.names, q, request, view.defaultBranch);
    return {
      ...page,
      items: await this.describeBranches(
        view,
        page.items.map((name) => [name, view.branch(name)]),
      ),
    };
  }

  async createBranch(access: Access, name: string, from: string): Promise<Branch> {
    const commit = await createBranch(this.platform, access, name, from);
    const [branch] = await this.describeBranches(await DatabaseView.open(this.platform, access.database), [
      [name, commit],
    ]);
    return branch;
  }

  async listTags({ database }: Access, q: string | undefined, request: PageRequest): Promise<Counted<Tag>> {
    const { refs, snapshots } = await DatabaseView.open(this.platform, database);
    const page = await pageOfNames(refs.tags.names, q, request);
    const tags = await this.platform.pool.run(historyTask('readTags'), {
      snapshots,
      tags: page.items.map((name) => refs.tags.get(name) as Address),
    });
    return { ...page, items: tags.map((tag, at) => ({ ...tag, name: page.items[at] })) };
  }

  async createTag(access: Access, tag: NewTag): Promise<Tag> {
    const tags = [await createTag(this.platform, access, tag)];
    const { snapshots } = await DatabaseView.open(this.platform, access.database);
    const [made] = await this.platform.pool.run(historyTask('readTags'), { snapshots, tags });
    return { ...made, name: tag.name };
  }

  /** A token names the commit that the first page began at, so that a push shifts no later page. */
  async log(view: DatabaseView, ref: string | undefined, { limit, token }: PageRequest): Promise<Page<CommitInfo>> {
    const [, start, skip] = /^([0-9a-v]{32})\.(\d+)$/.exec(token ?? '') ?? [];
    const at = await view.at(start ?? ref);
    const { items, nextToken } = await pageByOffset({ limit, token: skip ?? token }, (window) =>
      this.platform.pool.run(historyTask('readLog'), { ...at, ...window }),
    );
    return { items, nextToken: nextToken && `${at.commit}.${nextToken}` };
  }

  private async describeBranches(view: DatabaseView, heads: readonly [string, Address][]): Promise<Branch[]> {
    const { pool, prisma } = this.platform;
    const [commits, protections] = await Promise.all([
      pool.run(historyTask('readCommits'), { snapshots: view.snapshots, commits: heads.map(([, commit]) => commit) }),
      prisma.branchProtection.findMany({ where: { databaseId: view.database.id } }),
    ]);
    return heads.map(([name, headCommitSha], at) => ({
      name,
      headCommitSha,
      head: commits[at],
      lastUpdatedAt: commits[at].date,
      isDefault: name === view.defaultBranch,
      protected: protections.some(({ branch }) => branch === name),
    }));
  }
}
