import { type DynamicModule, Module } from '@nestjs/common';
import { APP_FILTER, APP_GUARD } from '@nestjs/core';
import type { Platform } from '@rowhouse/platform';
import { AdminController } from './accounts/admin.controller.ts';
import { CredentialsController } from './accounts/credentials.controller.ts';
import { UsersController } from './accounts/users.controller.ts';
import { AppsController } from './apps/apps.controller.ts';
import { OAuthTokenController } from './apps/oauth-token.controller.ts';
import { ChecksController } from './checks/checks.controller.ts';
import { DataController } from './data/data.controller.ts';
import { DownloadsController } from './data/downloads.controller.ts';
import { WorkspacesController } from './data/workspaces.controller.ts';
import { AccessController } from './databases/access.controller.ts';
import { AccessRequestsController } from './databases/access-requests.controller.ts';
import { DatabasesController } from './databases/databases.controller.ts';
import { DatabasesService } from './databases/databases.service.ts';
import { DiffsController } from './diffs/diffs.controller.ts';
import { RangesService } from './diffs/ranges.service.ts';
import { HistoryController } from './history/history.controller.ts';
import { HistoryService } from './history/history.service.ts';
import { ReleasesController } from './history/releases.controller.ts';
import { AccessGuard } from './http/access.guard.ts';
import { PLATFORM } from './http/platform.ts';
import { ProblemFilter } from './http/problem.filter.ts';
import { IdentityController } from './identity/identity.controller.ts';
import { SignUpRulesController } from './identity/sign-up-rules.controller.ts';
import { TwoFactorController } from './identity/two-factor.controller.ts';
import { ImportsController } from './imports/imports.controller.ts';
import { BrandingController } from './instance/branding.controller.ts';
import { InstanceController } from './instance/instance.controller.ts';
import { Metrics } from './instance/metrics.ts';
import { StatusController } from './instance/status.controller.ts';
import { InvitationsController } from './invitations/invitations.controller.ts';
import { IssuesController } from './issues/issues.controller.ts';
import { IssuesService } from './issues/issues.service.ts';
import { MirrorsController } from './mirrors/mirrors.controller.ts';
import { MailController } from './notifications/mail.controller.ts';
import { NotificationsController } from './notifications/notifications.controller.ts';
import { OperationsController } from './operations/operations.controller.ts';
import { OrganizationsController } from './organizations/organizations.controller.ts';
import { TeamsController } from './organizations/teams.controller.ts';
import { MergesController } from './pulls/merges.controller.ts';
import { PullsController } from './pulls/pulls.controller.ts';
import { PullsService } from './pulls/pulls.service.ts';
import { ReviewsController } from './pulls/reviews.controller.ts';
import { LinksController } from './sign-on/links.controller.ts';
import { SignOnController } from './sign-on/sign-on.controller.ts';
import { SignOnAdminController } from './sign-on/sign-on-admin.controller.ts';
import { V1DataController } from './v1/v1-data.controller.ts';
import { V1DatabasesController } from './v1/v1-databases.controller.ts';
import { V1JobsController } from './v1/v1-jobs.controller.ts';
import { V1PullsController } from './v1/v1-pulls.controller.ts';
import { V1UploadsController } from './v1/v1-uploads.controller.ts';
import { WebhooksController } from './webhooks/webhooks.controller.ts';

@Module({
  controllers: [
    AdminController,
    CredentialsController,
    UsersController,
    DataController,
    DownloadsController,
    WorkspacesController,
    AccessController,
    DatabasesController,
    DiffsController,
    HistoryController,
    ReleasesController,
    InstanceController,
    IssuesController,
    IdentityController,
    SignUpRulesController,
    TwoFactorController,
    AccessRequestsController,
    AppsController,
    OAuthTokenController,
    BrandingController,
    StatusController,
    SignOnController,
    LinksController,
    SignOnAdminController,
    InvitationsController,
    MailController,
    NotificationsController,
    MirrorsController,
    WebhooksController,
    OperationsController,
    OrganizationsController,
    TeamsController,
    MergesController,
    PullsController,
    ReviewsController,
    V1DataController,
    V1DatabasesController,
    V1JobsController,
    V1PullsController,
    V1UploadsController,
    ImportsController,
    ChecksController,
  ],
  providers: [
    DatabasesService,
    RangesService,
    HistoryService,
    IssuesService,
    PullsService,
    Metrics,
    { provide: APP_GUARD, useClass: AccessGuard },
    { provide: APP_FILTER, useClass: ProblemFilter },
  ],
})
class ApiModule {}

export function apiModuleOn(platform: Platform): DynamicModule {
  return { module: ApiModule, providers: [{ provide: PLATFORM, useValue: platform }] };
}
