import { z } from 'zod';
import {
  accepted,
  count,
  created,
  DatabaseName,
  flag,
  list,
  name,
  one,
  paging,
  Role,
  search,
  text,
  time,
  Visibility,
} from './common.ts';
import { MirrorSource } from './mirrors.ts';
import { route } from './route.ts';

const DatabaseSummary = DatabaseName.extend({
  visibility: Visibility,
  description: z.string(),
  star_count: count,
  open_pull_count: count,
  size_bytes: count,
  last_write_at: time.nullable(),
  created_at: time,
  parent: DatabaseName.nullable().describe('Null too when the caller may not see it'),
}).meta({ id: 'DatabaseSummary' });

const Database = DatabaseSummary.extend({
  owner_kind: z.enum(['user', 'organization']),
  network_root: DatabaseName.nullable(),
  fork_network_count: count,
  role: Role.describe("The caller's"),
  starred: z.boolean(),
  default_branch: z.string().nullable().describe('Null while there is no branch'),
  delete_branch_after_merge: z.boolean(),
  whole_row_tables: z
    .array(z.string())
    .describe('Tables in which two changes to one row conflict, even in different cells'),
  clone_url: z.string(),
  branch_count: count,
  tag_count: count,
  open_issue_count: count,
}).meta({ id: 'Database' });

export const databaseRoutes = {
  listDatabases: route('GET', '^/databases', 'anyone', 'The databases that you can read, last changed first', {
    query: search.extend({
      owner: name().optional(),
      mine: flag.optional().describe('Only those that you own or have a role on'),
      starred: flag.optional(),
    }),
    returns: list(DatabaseSummary),
  }),
  createDatabase: route('POST', '^/databases', 'user', 'Make a database', {
    body: z.object({
      owner: name().optional().describe('You, when absent, or an organization of yours'),
      name: name(),
      visibility: Visibility.default('private'),
      description: text(500).default(''),
      initialize: z.boolean().optional().describe('Start `main` with a first commit, rather than wait for a push'),
      mirror: MirrorSource.optional().describe(
        'Fill it from a Dolt remote instead. `GET ~/mirror` tells how that goes',
      ),
    }),
    ...created(Database),
  }),
  getDatabase: route('GET', '~', 'read', 'One database', { returns: one(Database) }),
  updateDatabase: route('PATCH', '~', 'admin', "Change a database's settings", {
    body: z
      .object({
        name: name(),
        visibility: Visibility,
        description: text(500),
        default_branch: name(),
        delete_branch_after_merge: z.boolean(),
        whole_row_tables: z.array(name(64)).max(100),
      })
      .partial(),
    returns: one(Database),
  }),
  deleteDatabase: route('DELETE', '~', 'admin', 'Delete a database for good. Its forks stay'),
  listForks: route('GET', '~/forks', 'read', 'Direct forks', { query: paging(), returns: list(DatabaseName) }),
  createFork: route('POST', '~/forks', 'participant', 'Fork a database', {
    body: z.object({ owner: name().optional(), name: name().optional() }),
    ...accepted,
  }),
  star: route('PUT', '~/star', 'participant', 'Star a database'),
  unstar: route('DELETE', '~/star', 'participant', 'Take your star back'),
};

const Collaborator = z
  .object({ username: z.string(), display_name: z.string(), role: Role })
  .meta({ id: 'Collaborator' });
const TeamGrant = z.object({ team: z.string(), role: Role }).meta({ id: 'TeamGrant' });

const BranchProtection = z
  .object({
    branch: z.string(),
    require_pull_request: z.boolean(),
    required_approvals: count,
    require_checks: z.boolean(),
    allow_force_push: z.boolean(),
    allow_deletion: z.boolean(),
  })
  .meta({ id: 'BranchProtection' });

export const accessRoutes = {
  listCollaborators: route('GET', '~/collaborators', 'write', 'Users with a role', {
    returns: one(z.array(Collaborator)),
  }),
  putCollaborator: route('PUT', '~/collaborators/{name}', 'admin', 'Give a user a role', {
    body: z.object({ role: Role }),
    returns: one(Collaborator),
  }),
  deleteCollaborator: route('DELETE', '~/collaborators/{name}', 'admin', "Take a user's role away"),
  listTeamGrants: route('GET', '~/teams', 'admin', 'Teams with a role', { returns: one(z.array(TeamGrant)) }),
  putTeamGrant: route('PUT', '~/teams/{team}', 'admin', "Give one of the owner's teams a role", {
    body: z.object({ role: Role }),
    returns: one(TeamGrant),
  }),
  deleteTeamGrant: route('DELETE', '~/teams/{team}', 'admin', "Take a team's role away"),
  listProtections: route('GET', '~/branch-protections', 'read', 'Protected branches', {
    returns: one(z.array(BranchProtection)),
  }),
  putProtection: route('PUT', '~/branch-protections/{branch*}', 'admin', 'Protect a branch', {
    body: z.object({
      require_pull_request: z.boolean().default(false),
      required_approvals: z.int().min(0).max(20).default(0).describe('Above 0, a pull request is required too'),
      require_checks: z.boolean().default(false).describe('With it, a pull request is required too'),
      allow_force_push: z.boolean().default(false),
      allow_deletion: z.boolean().default(false),
    }),
    returns: one(BranchProtection),
  }),
  deleteProtection: route('DELETE', '~/branch-protections/{branch*}', 'admin', 'Stop protecting a branch'),
};
