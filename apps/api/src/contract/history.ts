import { z } from 'zod';
import {
  count,
  created,
  hash,
  list,
  markdown,
  name,
  one,
  optionalRef,
  paging,
  ref,
  search,
  text,
  time,
} from './common.ts';
import { route } from './route.ts';

export const Commit = z
  .object({
    sha: z.string(),
    parents: z.array(z.string()),
    message: z.string(),
    author_name: z.string(),
    author_email: z.string(),
    date: time,
  })
  .meta({ id: 'Commit' });

const Branch = z
  .object({
    name: z.string(),
    head_commit_sha: z.string(),
    last_updated_at: time,
    head: Commit,
    is_default: z.boolean(),
    protected: z.boolean(),
  })
  .meta({ id: 'Branch' });

const Tag = z
  .object({ name: z.string(), commit_sha: z.string(), message: z.string(), tagger: z.string(), tagged_at: time })
  .meta({ id: 'Tag' });

const from = z.union([z.object({ branch: name() }), z.object({ commit: hash }), z.object({ ref })], {
  error: 'expected {"branch": NAME}, {"commit": HASH} or {"ref": REF}',
});

export const historyRoutes = {
  listBranches: route('GET', '~/branches', 'read', 'Branches: the default, then by name', {
    query: search,
    returns: list(Branch, { total: count }),
  }),
  createBranch: route('POST', '~/branches', 'write', 'Make a branch', {
    body: z.object({ name: name(), from }),
    ...created(Branch),
  }),
  deleteBranch: route('DELETE', '~/branches/{branch*}', 'write', 'Delete a branch'),
  listTags: route('GET', '~/tags', 'read', 'Tags, by name', { query: search, returns: list(Tag, { total: count }) }),
  createTag: route('POST', '~/tags', 'write', 'Make a tag', {
    body: z.object({ name: name(), from, message: text(10_000).default('') }),
    ...created(Tag),
  }),
  deleteTag: route('DELETE', '~/tags/{tag*}', 'write', 'Delete a tag'),
  listCommits: route('GET', '~/commits', 'read', 'History, newest first', {
    query: paging().extend({ ref: optionalRef }),
    returns: list(Commit),
  }),
  getCommit: route('GET', '~/commits/{ref*}', 'read', 'One commit', { returns: one(Commit) }),
};

const Release = z
  .object({
    tag: z.string(),
    title: z.string(),
    commit_sha: z.string(),
    description: z.string(),
    creator: z.string(),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'Release' });

export const releaseRoutes = {
  listReleases: route('GET', '~/releases', 'read', 'Releases, newest first', {
    query: paging(),
    returns: list(Release),
  }),
  createRelease: route('POST', '~/releases', 'write', 'Publish notes on a tag', {
    body: z.object({
      tag: name(),
      title: name(),
      commit_sha: ref.optional().describe('Where the tag is, or is to be made'),
      description: markdown.default(''),
      create_tag_if_not_exists: z.boolean().default(false),
    }),
    ...created(Release),
  }),
  updateRelease: route('PATCH', '~/releases/{tag*}', 'write', 'Change a release', {
    body: z.object({ title: name(), description: markdown }).partial(),
    returns: one(Release),
  }),
  deleteRelease: route('DELETE', '~/releases/{tag*}', 'write', 'Delete a release. Its tag stays'),
};
