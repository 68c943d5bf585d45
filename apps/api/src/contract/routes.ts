import { accessRequestRoutes } from './access-requests.ts';
import { adminRoutes, credentialRoutes, userRoutes } from './accounts.ts';
import { appRoutes, oauthTokenRoutes } from './apps.ts';
import { checkRoutes } from './checks.ts';
import { dataRoutes, downloadRoutes, workspaceRoutes } from './data.ts';
import { accessRoutes, databaseRoutes } from './databases.ts';
import { diffRoutes } from './diffs.ts';
import { historyRoutes, releaseRoutes } from './history.ts';
import { identityRoutes, signUpRuleRoutes, twoFactorRoutes } from './identity.ts';
import { importRoutes } from './imports.ts';
import { brandingRoutes, instanceRoutes } from './instance.ts';
import { invitationRoutes } from './invitations.ts';
import { issueRoutes } from './issues.ts';
import { mirrorRoutes } from './mirrors.ts';
import { mailRoutes, notificationRoutes } from './notifications.ts';
import { operationRoutes } from './operations.ts';
import { organizationRoutes, teamRoutes } from './organizations.ts';
import { mergeRoutes, pullRoutes, reviewRoutes } from './pulls.ts';
import { linkRoutes, signOnAdminRoutes, signOnRoutes } from './sign-on.ts';
import { statusRoutes } from './status.ts';
import { v1DatabaseRoutes, v1DataRoutes, v1JobRoutes, v1PullRoutes, v1UploadRoutes } from './v1.ts';
import { webhookRoutes } from './webhooks.ts';

/** Every route, under its OpenAPI tag and operation id. */
export const routesByTag = {
  Instance: instanceRoutes,
  'Logo and colours': brandingRoutes,
  Users: userRoutes,
  Credentials: credentialRoutes,
  'Address and recovery': identityRoutes,
  'Two-factor': twoFactorRoutes,
  'Sign-on': signOnRoutes,
  'Connected providers': linkRoutes,
  Apps: appRoutes,
  OAuth: oauthTokenRoutes,
  Notifications: notificationRoutes,
  Invitations: invitationRoutes,
  Mail: mailRoutes,
  'Sign-up rules': signUpRuleRoutes,
  Administration: adminRoutes,
  'Sign-on settings': signOnAdminRoutes,
  Status: statusRoutes,
  Organizations: organizationRoutes,
  Teams: teamRoutes,
  Databases: databaseRoutes,
  Access: accessRoutes,
  Mirrors: mirrorRoutes,
  'Access requests': accessRequestRoutes,
  Webhooks: webhookRoutes,
  History: historyRoutes,
  Releases: releaseRoutes,
  Data: dataRoutes,
  Downloads: downloadRoutes,
  Workspaces: workspaceRoutes,
  Imports: importRoutes,
  Diffs: diffRoutes,
  'Pull requests': pullRoutes,
  Reviews: reviewRoutes,
  Merging: mergeRoutes,
  Checks: checkRoutes,
  Issues: issueRoutes,
  Operations: operationRoutes,
  'v1alpha1 SQL': v1DataRoutes,
  'v1alpha1 databases': v1DatabaseRoutes,
  'v1alpha1 pull requests': v1PullRoutes,
  'v1alpha1 uploads': v1UploadRoutes,
  'v1alpha1 jobs': v1JobRoutes,
};

/** What an OAuth app may not call: the user's ways of signing in. */
export const CLOSED_TO_APPS: ReadonlySet<object> = new Set([
  userRoutes.changePassword,
  ...[credentialRoutes, identityRoutes, twoFactorRoutes, linkRoutes, appRoutes].flatMap(Object.values),
]);

type Intersection<Union> = (Union extends unknown ? (all: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

export type Routes = Intersection<(typeof routesByTag)[keyof typeof routesByTag]>;
