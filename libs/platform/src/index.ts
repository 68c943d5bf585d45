export * from './access/access.ts';
export * from './access/access-requests.ts';
export * from './access/roles.ts';
export * from './accounts/actor.ts';
export * from './accounts/dolt-keys.ts';
export * from './accounts/names.ts';
export * from './accounts/organizations.ts';
export * from './accounts/rate-limit.ts';
export * from './accounts/secrets.ts';
export * from './accounts/users.ts';
export * from './apps/apps.ts';
export * from './apps/grants.ts';
export * from './apps/token-exchange.ts';
export { LOGO_PATH } from './branding/mail-variables.ts';
export * from './branding/style-sheet.ts';
export * from './checks/pull-checks.ts';
export { requestBranchChecks } from './checks/queueing.ts';
export * from './checks/run-checks.ts';
export { findCheckRun, listCheckRuns, type RunState, resultsOf } from './checks/runs.ts';
export * from './config/config.ts';
export * from './databases/databases.ts';
export * from './databases/forks.ts';
export * from './databases/merge-settings.ts';
export * from './databases/releases.ts';
export * from './errors.ts';
export * from './events/announce.ts';
export * from './events/events.ts';
export type { Outbox } from './events/outbox.ts';
export * from './generated/client.ts';
export * from './hosted/index.ts';
export * from './identity/password-reset.ts';
export * from './identity/sign-up.ts';
export { disableTwoFactor, enableTwoFactor, proposeTwoFactor, renewRecoveryCodes } from './identity/two-factor.ts';
export * from './identity/verification.ts';
export { FILE_TYPES, type FileOptions, IMPORT_MODES } from './imports/file-options.ts';
export * from './imports/imports.ts';
export * from './imports/transform-settings.ts';
export {
  completeUpload,
  deleteUpload,
  discardExpiredUploads,
  discardUpload,
  receiveFile,
  receivePart,
  startUpload,
} from './imports/uploads.ts';
export * from './invitations/answering.ts';
export type { DetailedInvitation } from './invitations/invitation.ts';
export * from './invitations/inviting.ts';
export * from './jobs/jobs.ts';
export * from './mail/mail-outbox.ts';
export * from './mail/mail-status.ts';
export * from './mirrors/mirrors.ts';
export * from './mirrors/run-mirror.ts';
export { REASONS, type Reason } from './notifications/audience.ts';
export * from './notifications/inbox.ts';
export { unsubscribe } from './notifications/unsubscribe.ts';
export * from './notifications/watching.ts';
export * from './open-platform.ts';
export * from './outages.ts';
export * from './outbound/outbound-guard.ts';
export * from './platform.ts';
export * from './pulls/comments.ts';
export * from './pulls/list.ts';
export * from './pulls/merge.ts';
export * from './pulls/merge-gate.ts';
export * from './pulls/pull-range.ts';
export * from './pulls/pull-sides.ts';
export * from './pulls/pulls.ts';
export * from './pulls/revert.ts';
export * from './pulls/reviews.ts';
export * from './pulls/threads.ts';
export * from './pulls/update-branch.ts';
export * from './reading/diffs.ts';
export * from './reading/queries.ts';
export * from './reading/rows.ts';
export * from './reading/tasks.ts';
export * from './reading/view.ts';
export * from './sign-on/browser-flow.ts';
export {
  addGroupRule,
  type DetailedGroupRule,
  groupsSeen,
  listGroupRules,
  removeGroupRule,
} from './sign-on/group-rules.ts';
export { labelOf, linkPerson, unlink } from './sign-on/links.ts';
export { callbackUrlOf, entityIdOf, providersOf, SIGN_ON_FAILED } from './sign-on/providers.ts';
export * from './status/activity.ts';
export { SLOT_MS, storedBytes, TALLY_LIFETIME_MS } from './status/tally.ts';
export * from './store/page.ts';
export * from './store/prisma.ts';
export type { Between } from './tasks/diff-layout.ts';
export type { ExportedFile, ExportOptions } from './tasks/export.ts';
export type { CommitInfo } from './tasks/history.ts';
export type { QueryOutcome } from './tasks/query.ts';
export * from './webhooks/delivery-outbox.ts';
export { WEBHOOK_EVENTS, type WebhookEvent } from './webhooks/payloads.ts';
export * from './webhooks/webhooks.ts';
export * from './workers/memory-watch.ts';
export { DeadlineError } from './workers/pool.ts';
export { type Task, type TaskContext, tasksIn } from './workers/task.ts';
export * from './writing/refs.ts';
export * from './writing/sql-writes.ts';
export * from './writing/workspaces.ts';
