import { describe, expect, it } from 'vitest';
import { type Client, ROUTES } from './client.ts';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';

const instance = await startInstance({ ROWHOUSE_SUPER_ADMINS: 'super@example.test' });
const NAMES = ['stranger', 'reader', 'member', 'writer', 'teammate', 'manager', 'owner', 'super'] as const;
const users = await Promise.all(NAMES.map(instance.user));
const callers: Record<string, Client> = {
  anonymous: instance.anonymous,
  siteAdmin: instance.admin,
  ...Object.fromEntries(users.map((user) => [user.name, user])),
};
const { owner } = callers;

await owner.post('organizations', { name: 'lab' });
await owner.post('organizations/lab/teams', { name: 'editors' });
for (const name of ['member', 'teammate']) await owner.put(`organizations/lab/members/${name}`);
await owner.put('organizations/lab/teams/editors/members/teammate');

async function furnish(name: string, visibility: string): Promise<void> {
  const db = await owner.database(name, undefined, { owner: 'lab', visibility });
  await owner.put(`${db}/teams/editors`, { role: 'write' });
  for (const [user, role] of Object.entries({ reader: 'read', writer: 'write', manager: 'admin' })) {
    await owner.put(`${db}/collaborators/${user}`, { role });
  }
}
await furnish('open', 'public');
await furnish('closed', 'private');

const ADMINS = ['manager', 'owner', 'super'];
const WRITERS = ['writer', 'teammate', ...ADMINS];
const INSIDERS = ['reader', 'member', ...WRITERS];
const USERS = ['stranger', 'siteAdmin', ...INSIDERS];
const EVERYONE = ['anonymous', ...USERS];

/** Written apart from the contract's own `who`, so that loosening a route takes two edits. */
const ALLOWED: [callers: string[], routes: string][] = [
  [EVERYONE, 'putUploadPart v1GetUpload listCheckRuns getCheckRun getPullChecks'],
  [USERS, 'rerunPullChecks'],
  [EVERYONE, 'getStyleSheet getLogo startSignOn finishOidc finishSaml getSamlMetadata exchangeToken exchangeDhToken'],
  [
    USERS,
    `listSignOnLinks startLink linkDirectory deleteSignOnLink listApps createApp deleteApp listAuthorizedApps revokeApp getAuthorization
     answerAuthorization getOwnAccessRequest requestAccess withdrawAccessRequest listWaitingAccessRequests`,
  ],
  [ADMINS, 'listAccessRequests answerAccessRequest'],
  [
    ['siteAdmin', 'super'],
    'adminGetSignOn adminCheckProvider adminListGroupRules adminAddGroupRule adminRemoveGroupRule adminDeleteSignOnLink adminGetStatus',
  ],
  [
    WRITERS,
    'getImportSettings startUpload deleteUpload previewImport createImport v1Upload runChecks acceptCheckChanges',
  ],
  [ADMINS, 'putTransform deleteTransform getMirror putMirror deleteMirror'],
  [WRITERS, 'updateMirror'],
  [EVERYONE, 'verifyEmail requestPasswordReset resetPassword unsubscribe'],
  [
    USERS,
    `getEmailSettings setMailLevel changeEmail sendVerification getTwoFactor proposeTwoFactor enableTwoFactor disableTwoFactor
     renewRecoveryCodes listNotifications countNotifications markNotifications getWatch setWatch getPullSubscription
     setPullSubscription getIssueSubscription setIssueSubscription listOwnInvitations answerInvitation`,
  ],
  [
    ADMINS,
    `listWebhooks createWebhook getWebhook updateWebhook deleteWebhook pingWebhook listDeliveries redeliver
     listDatabaseInvitations inviteToDatabase revokeDatabaseInvitation`,
  ],
  [['owner', 'super'], 'listOrganizationInvitations inviteToOrganization revokeOrganizationInvitation'],
  [
    ['siteAdmin', 'super'],
    `adminGetMail adminListMail adminSendTestMail adminRetryMail adminListSignUpRules adminAddSignUpRule
     adminRemoveSignUpRule adminDisableTwoFactor`,
  ],
  [
    EVERYONE,
    `getInstance getOpenApi getHealth getReadiness signIn signOut getSession signUp getProfile getOrganization listDatabases getOperation
     getDatabase listForks listProtections listBranches listTags listCommits getCommit listReleases getContents getSchema getTable listRows
     getRowHistory getDoc getQuery postQuery downloadCsv downloadQuery downloadDiff downloadPullDiff getWorkspace compare getDiff getDiffRows getDiffColumns
     getPullDiff getPullDiffRows getPullDiffColumns listPulls getPull listPullCommits listPullEvents listPullComments listReviews listThreads
     getMergeability listConflicts queryMergeResult listIssues getIssue listIssueComments listLabels listOperations
     v1Query v1QueryRef v1GetWrite v1GetFork v1ListForks v1ListBranches v1ListTags v1ListReleases v1ListPulls v1GetPull v1GetMerge v1ListJobs`,
  ],
  [
    USERS,
    `getUser updateUser changePassword listUsers listTokens createToken deleteToken listCredentials createCredential deleteCredential
     listOrganizations createOrganization createDatabase cancelOperation createFork star unstar createPull updatePull createPullComment
     updateComment deleteComment createReview requestReview withdrawReviewRequest createThread replyToThread resolveThread getResolution
     saveResolution updateBranch createIssue updateIssue createIssueComment
     v1GetUser v1CreateDatabase v1Fork v1CreatePull v1UpdatePull v1Comment v1ListOperations`,
  ],
  [
    WRITERS,
    `listCollaborators createBranch deleteBranch createTag deleteTag createRelease updateRelease deleteRelease putDoc writeSql createWorkspace
     listWorkspaces writeWorkspace undoWorkspace commitWorkspace deleteWorkspace mergePull revertPull putLabel deleteLabel
     v1Write v1CreateBranch v1CreateTag v1CreateRelease v1Merge`,
  ],
  [
    ADMINS,
    `updateDatabase deleteDatabase putCollaborator deleteCollaborator listTeamGrants putTeamGrant deleteTeamGrant putProtection deleteProtection`,
  ],
  [['member', 'teammate', 'owner', 'super'], 'listMembers deleteMember listTeams'],
  [
    ['owner', 'super'],
    'updateOrganization deleteOrganization putMember createTeam deleteTeam putTeamMember deleteTeamMember',
  ],
  [['siteAdmin', 'super'], 'getMetrics adminListUsers adminCreateUser adminUpdateUser adminListEvents'],
];

const allowedOn = new Map(
  ALLOWED.flatMap(([allowed, ids]) =>
    ids
      .trim()
      .split(/\s+/)
      .map((id) => [id, allowed]),
  ),
);

/** Names nothing that exists but the database and organization, and sends no valid body, so that no call changes who may do what. */
async function call(caller: Client, method: string, path: string, database: string) {
  const known: Record<string, string> = { owner: 'lab', database, organization: 'lab' };
  const url = path.replace(/\{(\w+)\*?\}/g, (_, name) => known[name] ?? '999');
  const { status, body } = await caller.send(method, url, method === 'GET' || method === 'DELETE' ? undefined : []);
  const detail: string = body?.detail ?? body?.message ?? '';
  if (status === 401) return 'sign in';
  if (/^There is no database|^no such repository/.test(detail)) return 'hidden';
  return status === 403 || detail.startsWith('You need the') ? 'denied' : 'admitted';
}

it('covers every route', () => {
  expect([...allowedOn.keys()].sort()).toEqual(ROUTES.map(([id]) => id).sort());
});

it.each(ROUTES)('%s admits exactly those whom it should', async (id, { method, path }) => {
  const allowed = allowedOn.get(id) ?? [];
  const inDatabase = path.includes('{database}');
  for (const [database, visibility] of inDatabase
    ? [
        ['open', 'public'],
        ['closed', 'private'],
      ]
    : [['', '']]) {
    const outcomes: Record<string, string> = {};
    const expected: Record<string, string> = {};
    for (const [name, caller] of Object.entries(callers)) {
      const hidden = visibility === 'private' && !INSIDERS.includes(name);
      if (name === 'anonymous' && !allowed.includes(name)) expected[name] = 'sign in';
      else expected[name] = hidden ? 'hidden' : allowed.includes(name) ? 'admitted' : 'denied';
      outcomes[name] = await call(caller, method, path, database);
      if (id === 'deleteDatabase' && outcomes[name] === 'admitted') await furnish(database, visibility);
    }
    expect(outcomes, visibility).toEqual(expected);
  }
});

describe('a private database', () => {
  it('is refused in the words used for one that does not exist', async () => {
    const [hidden, missing] = await Promise.all(
      ['closed', 'absent'].map((name) => callers.stranger.refusal('GET', `databases/lab/${name}`)),
    );
    expect(hidden).toBe(missing.replace('absent', 'closed'));
  });

  it('is listed, and its operations shown, only to those who can read it', async () => {
    const { href } = await owner.post('databases/lab/closed/sql-writes', {
      from_branch: 'main',
      to_branch: 'main',
      q: FRUIT,
    });
    for (const [name, caller] of Object.entries(callers)) {
      const listed = (await caller.get('databases?q=closed')).length === 1;
      const polled = (await caller.send('GET', href)).status === 200;
      const history = (await caller.send('GET', '/api/v1alpha1/users/owner/operations')).text.includes('fruit');
      expect([listed, polled, history], name).toEqual(Array(3).fill(INSIDERS.includes(name)));
    }
  });
});
