-- Defaults are left to Prisma, which sends them with each row.

CREATE TABLE IF NOT EXISTS `Account` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `kind` ENUM('user', 'organization') NOT NULL,
  `name` VARCHAR(39) COLLATE utf8mb4_general_ci NOT NULL,
  `displayName` VARCHAR(100) COLLATE utf8mb4_general_ci NOT NULL,
  `bio` VARCHAR(500) NOT NULL,
  `location` VARCHAR(100) NOT NULL,
  `websiteUrl` VARCHAR(255) NOT NULL,
  `email` VARCHAR(254) COLLATE utf8mb4_general_ci,
  `emailVerified` BOOLEAN NOT NULL,
  `passwordHash` VARCHAR(255),
  `isAdmin` BOOLEAN NOT NULL,
  `suspended` BOOLEAN NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Account_name_key` (`name`),
  UNIQUE KEY `Account_email_key` (`email`)
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `SignIn` (
  `secretHash` CHAR(64) NOT NULL,
  `userId` INT NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  `expiresAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`secretHash`),
  KEY `SignIn_userId_idx` (`userId`),
  CONSTRAINT `SignIn_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Token` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `userId` INT NOT NULL,
  `name` VARCHAR(100) NOT NULL,
  `secretHash` CHAR(64) NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  `lastUsedAt` DATETIME(3),
  `expiresAt` DATETIME(3),
  PRIMARY KEY (`id`),
  UNIQUE KEY `Token_secretHash_key` (`secretHash`),
  KEY `Token_userId_idx` (`userId`),
  CONSTRAINT `Token_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Key` (
  `id` VARCHAR(45) NOT NULL,
  `userId` INT NOT NULL,
  `name` VARCHAR(100) NOT NULL,
  `publicKey` VARCHAR(52) NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  `lastUsedAt` DATETIME(3),
  PRIMARY KEY (`id`),
  KEY `Key_userId_idx` (`userId`),
  CONSTRAINT `Key_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Membership` (
  `organizationId` INT NOT NULL,
  `userId` INT NOT NULL,
  `role` ENUM('member', 'owner') NOT NULL,
  PRIMARY KEY (`organizationId`, `userId`),
  KEY `Membership_userId_idx` (`userId`),
  CONSTRAINT `Membership_organizationId_fkey` FOREIGN KEY (`organizationId`) REFERENCES `Account` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Membership_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Team` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `organizationId` INT NOT NULL,
  `name` VARCHAR(39) COLLATE utf8mb4_general_ci NOT NULL,
  `description` VARCHAR(500) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Team_organizationId_name_key` (`organizationId`, `name`),
  CONSTRAINT `Team_organizationId_fkey` FOREIGN KEY (`organizationId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `TeamMember` (
  `teamId` INT NOT NULL,
  `userId` INT NOT NULL,
  PRIMARY KEY (`teamId`, `userId`),
  KEY `TeamMember_userId_idx` (`userId`),
  CONSTRAINT `TeamMember_teamId_fkey` FOREIGN KEY (`teamId`) REFERENCES `Team` (`id`) ON DELETE CASCADE,
  CONSTRAINT `TeamMember_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Database` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `ownerId` INT NOT NULL,
  `name` VARCHAR(64) COLLATE utf8mb4_general_ci NOT NULL,
  `description` VARCHAR(500) COLLATE utf8mb4_general_ci NOT NULL,
  `visibility` ENUM('public', 'private') NOT NULL,
  `defaultBranch` VARCHAR(255) NOT NULL,
  `deleteBranchAfterMerge` BOOLEAN NOT NULL,
  `wholeRowTables` TEXT NOT NULL,
  `parentId` INT,
  `lastPullNumber` INT NOT NULL,
  `lastIssueNumber` INT NOT NULL,
  `starCount` INT NOT NULL,
  `networkRootId` INT,
  `createdAt` DATETIME(3) NOT NULL,
  `updatedAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Database_ownerId_name_key` (`ownerId`, `name`),
  KEY `Database_networkRootId_idx` (`networkRootId`),
  KEY `Database_updatedAt_idx` (`updatedAt`),
  KEY `Database_parentId_idx` (`parentId`),
  CONSTRAINT `Database_ownerId_fkey` FOREIGN KEY (`ownerId`) REFERENCES `Account` (`id`) ON DELETE RESTRICT,
  CONSTRAINT `Database_parentId_fkey` FOREIGN KEY (`parentId`) REFERENCES `Database` (`id`) ON DELETE SET NULL
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Store` (
  `databaseId` INT NOT NULL,
  `root` CHAR(32) NOT NULL,
  `version` INT NOT NULL,
  `generation` INT NOT NULL,
  `files` JSON NOT NULL,
  `retired` JSON NOT NULL,
  `sizeBytes` BIGINT NOT NULL,
  `updatedAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`databaseId`),
  CONSTRAINT `Store_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Upload` (
  `databaseId` INT NOT NULL,
  `userId` INT NOT NULL,
  `clientName` CHAR(32) NOT NULL,
  `name` CHAR(32) NOT NULL,
  `archive` BOOLEAN NOT NULL,
  `chunkCount` INT NOT NULL,
  `sizeBytes` BIGINT NOT NULL,
  `checkedGeneration` INT,
  `needs` JSON NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`databaseId`, `userId`, `clientName`),
  CONSTRAINT `Upload_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `RefUpdate` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `databaseId` INT NOT NULL,
  `actorId` INT,
  `source` VARCHAR(16) NOT NULL,
  `ref` VARCHAR(512) NOT NULL,
  `kind` VARCHAR(16) NOT NULL,
  `before` CHAR(32),
  `after` CHAR(32),
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `RefUpdate_databaseId_id_idx` (`databaseId`, `id`),
  CONSTRAINT `RefUpdate_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Collaborator` (
  `databaseId` INT NOT NULL,
  `userId` INT NOT NULL,
  `role` ENUM('read', 'write', 'admin') NOT NULL,
  PRIMARY KEY (`databaseId`, `userId`),
  KEY `Collaborator_userId_idx` (`userId`),
  CONSTRAINT `Collaborator_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Collaborator_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `TeamGrant` (
  `databaseId` INT NOT NULL,
  `teamId` INT NOT NULL,
  `role` ENUM('read', 'write', 'admin') NOT NULL,
  PRIMARY KEY (`databaseId`, `teamId`),
  KEY `TeamGrant_teamId_idx` (`teamId`),
  CONSTRAINT `TeamGrant_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE,
  CONSTRAINT `TeamGrant_teamId_fkey` FOREIGN KEY (`teamId`) REFERENCES `Team` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `BranchProtection` (
  `databaseId` INT NOT NULL,
  `branch` VARCHAR(255) NOT NULL,
  `requirePullRequest` BOOLEAN NOT NULL,
  `requiredApprovals` INT NOT NULL,
  `allowForcePush` BOOLEAN NOT NULL,
  `allowDeletion` BOOLEAN NOT NULL,
  PRIMARY KEY (`databaseId`, `branch`),
  CONSTRAINT `BranchProtection_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Pull` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `databaseId` INT NOT NULL,
  `number` INT NOT NULL,
  `title` VARCHAR(255) COLLATE utf8mb4_general_ci NOT NULL,
  `description` MEDIUMTEXT NOT NULL,
  `state` ENUM('open', 'closed', 'merged') NOT NULL,
  `draft` BOOLEAN NOT NULL,
  `authorId` INT NOT NULL,
  `fromDatabaseId` INT,
  `fromBranch` VARCHAR(255) NOT NULL,
  `toBranch` VARCHAR(255) NOT NULL,
  `headCommit` CHAR(32) NOT NULL,
  `baseCommit` CHAR(32) NOT NULL,
  `mergeCommit` CHAR(32),
  `mergedBy` VARCHAR(39),
  `commentCount` INT NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  `updatedAt` DATETIME(3) NOT NULL,
  `closedAt` DATETIME(3),
  PRIMARY KEY (`id`),
  UNIQUE KEY `Pull_databaseId_number_key` (`databaseId`, `number`),
  KEY `Pull_databaseId_state_number_idx` (`databaseId`, `state`, `number`),
  KEY `Pull_fromDatabaseId_fromBranch_state_idx` (`fromDatabaseId`, `fromBranch`, `state`),
  KEY `Pull_authorId_idx` (`authorId`),
  CONSTRAINT `Pull_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Pull_fromDatabaseId_fkey` FOREIGN KEY (`fromDatabaseId`) REFERENCES `Database` (`id`) ON DELETE SET NULL,
  CONSTRAINT `Pull_authorId_fkey` FOREIGN KEY (`authorId`) REFERENCES `Account` (`id`) ON DELETE RESTRICT
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Review` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `pullId` INT NOT NULL,
  `authorId` INT NOT NULL,
  `state` ENUM('approved', 'changes_requested', 'commented') NOT NULL,
  `body` MEDIUMTEXT NOT NULL,
  `commit` CHAR(32) NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `Review_pullId_idx` (`pullId`),
  KEY `Review_authorId_idx` (`authorId`),
  CONSTRAINT `Review_pullId_fkey` FOREIGN KEY (`pullId`) REFERENCES `Pull` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Review_authorId_fkey` FOREIGN KEY (`authorId`) REFERENCES `Account` (`id`) ON DELETE RESTRICT
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `ReviewRequest` (
  `pullId` INT NOT NULL,
  `userId` INT NOT NULL,
  PRIMARY KEY (`pullId`, `userId`),
  KEY `ReviewRequest_userId_idx` (`userId`),
  CONSTRAINT `ReviewRequest_pullId_fkey` FOREIGN KEY (`pullId`) REFERENCES `Pull` (`id`) ON DELETE CASCADE,
  CONSTRAINT `ReviewRequest_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Thread` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `pullId` INT NOT NULL,
  `tableName` VARCHAR(255) NOT NULL,
  `rowKey` TEXT,
  `rowLabel` VARCHAR(255),
  `columnName` VARCHAR(255),
  `commit` CHAR(32) NOT NULL,
  `fingerprint` VARCHAR(64) NOT NULL,
  `resolvedBy` VARCHAR(39),
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `Thread_pullId_idx` (`pullId`),
  CONSTRAINT `Thread_pullId_fkey` FOREIGN KEY (`pullId`) REFERENCES `Pull` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Issue` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `databaseId` INT NOT NULL,
  `number` INT NOT NULL,
  `title` VARCHAR(255) COLLATE utf8mb4_general_ci NOT NULL,
  `body` MEDIUMTEXT NOT NULL,
  `state` ENUM('open', 'closed', 'merged') NOT NULL,
  `authorId` INT NOT NULL,
  `commentCount` INT NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  `updatedAt` DATETIME(3) NOT NULL,
  `closedAt` DATETIME(3),
  PRIMARY KEY (`id`),
  UNIQUE KEY `Issue_databaseId_number_key` (`databaseId`, `number`),
  KEY `Issue_databaseId_state_number_idx` (`databaseId`, `state`, `number`),
  KEY `Issue_authorId_idx` (`authorId`),
  CONSTRAINT `Issue_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Issue_authorId_fkey` FOREIGN KEY (`authorId`) REFERENCES `Account` (`id`) ON DELETE RESTRICT
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Comment` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `pullId` INT,
  `threadId` INT,
  `issueId` INT,
  `authorId` INT NOT NULL,
  `body` MEDIUMTEXT NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  `updatedAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `Comment_pullId_idx` (`pullId`),
  KEY `Comment_threadId_idx` (`threadId`),
  KEY `Comment_issueId_idx` (`issueId`),
  KEY `Comment_authorId_idx` (`authorId`),
  CONSTRAINT `Comment_pullId_fkey` FOREIGN KEY (`pullId`) REFERENCES `Pull` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Comment_threadId_fkey` FOREIGN KEY (`threadId`) REFERENCES `Thread` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Comment_issueId_fkey` FOREIGN KEY (`issueId`) REFERENCES `Issue` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Comment_authorId_fkey` FOREIGN KEY (`authorId`) REFERENCES `Account` (`id`) ON DELETE RESTRICT
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Resolution` (
  `pullId` INT NOT NULL,
  `userId` INT NOT NULL,
  `headCommit` CHAR(32) NOT NULL,
  `baseCommit` CHAR(32) NOT NULL,
  `choices` LONGTEXT NOT NULL,
  PRIMARY KEY (`pullId`, `userId`),
  CONSTRAINT `Resolution_pullId_fkey` FOREIGN KEY (`pullId`) REFERENCES `Pull` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Label` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `databaseId` INT NOT NULL,
  `name` VARCHAR(50) COLLATE utf8mb4_general_ci NOT NULL,
  `color` CHAR(6) NOT NULL,
  `description` VARCHAR(255) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Label_databaseId_name_key` (`databaseId`, `name`),
  CONSTRAINT `Label_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `IssueLabel` (
  `issueId` INT NOT NULL,
  `labelId` INT NOT NULL,
  PRIMARY KEY (`issueId`, `labelId`),
  KEY `IssueLabel_labelId_idx` (`labelId`),
  CONSTRAINT `IssueLabel_issueId_fkey` FOREIGN KEY (`issueId`) REFERENCES `Issue` (`id`) ON DELETE CASCADE,
  CONSTRAINT `IssueLabel_labelId_fkey` FOREIGN KEY (`labelId`) REFERENCES `Label` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `IssueAssignee` (
  `issueId` INT NOT NULL,
  `userId` INT NOT NULL,
  PRIMARY KEY (`issueId`, `userId`),
  KEY `IssueAssignee_userId_idx` (`userId`),
  CONSTRAINT `IssueAssignee_issueId_fkey` FOREIGN KEY (`issueId`) REFERENCES `Issue` (`id`) ON DELETE CASCADE,
  CONSTRAINT `IssueAssignee_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Star` (
  `databaseId` INT NOT NULL,
  `userId` INT NOT NULL,
  PRIMARY KEY (`databaseId`, `userId`),
  KEY `Star_userId_idx` (`userId`),
  CONSTRAINT `Star_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Star_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Release` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `databaseId` INT NOT NULL,
  `tag` VARCHAR(255) NOT NULL,
  `title` VARCHAR(255) NOT NULL,
  `description` MEDIUMTEXT NOT NULL,
  `commit` CHAR(32) NOT NULL,
  `authorId` INT NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  `updatedAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Release_databaseId_tag_key` (`databaseId`, `tag`),
  KEY `Release_authorId_idx` (`authorId`),
  CONSTRAINT `Release_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Release_authorId_fkey` FOREIGN KEY (`authorId`) REFERENCES `Account` (`id`) ON DELETE RESTRICT
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Workspace` (
  `id` CHAR(36) NOT NULL,
  `databaseId` INT NOT NULL,
  `authorId` INT NOT NULL,
  `branch` VARCHAR(255) NOT NULL,
  `baseCommit` CHAR(32) NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `Workspace_databaseId_idx` (`databaseId`),
  KEY `Workspace_authorId_idx` (`authorId`),
  CONSTRAINT `Workspace_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Workspace_authorId_fkey` FOREIGN KEY (`authorId`) REFERENCES `Account` (`id`) ON DELETE RESTRICT
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Job` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `uuid` CHAR(36) NOT NULL,
  `databaseId` INT NOT NULL,
  `creatorId` INT NOT NULL,
  `type` VARCHAR(32) NOT NULL,
  `description` VARCHAR(255) NOT NULL,
  `status` ENUM('queued', 'running', 'succeeded', 'failed') NOT NULL,
  `input` LONGTEXT NOT NULL,
  `result` MEDIUMTEXT,
  `error` MEDIUMTEXT,
  `attempts` INT NOT NULL,
  `leaseUntil` DATETIME(3),
  `createdAt` DATETIME(3) NOT NULL,
  `updatedAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Job_uuid_key` (`uuid`),
  KEY `Job_status_id_idx` (`status`, `id`),
  KEY `Job_databaseId_idx` (`databaseId`),
  KEY `Job_creatorId_idx` (`creatorId`),
  CONSTRAINT `Job_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Job_creatorId_fkey` FOREIGN KEY (`creatorId`) REFERENCES `Account` (`id`) ON DELETE RESTRICT
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Event` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `kind` VARCHAR(40) NOT NULL,
  `actorId` INT,
  `databaseId` INT,
  `pullId` INT,
  `details` TEXT NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `Event_actorId_idx` (`actorId`),
  KEY `Event_databaseId_idx` (`databaseId`),
  KEY `Event_pullId_idx` (`pullId`),
  CONSTRAINT `Event_actorId_fkey` FOREIGN KEY (`actorId`) REFERENCES `Account` (`id`) ON DELETE SET NULL,
  CONSTRAINT `Event_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE SET NULL,
  CONSTRAINT `Event_pullId_fkey` FOREIGN KEY (`pullId`) REFERENCES `Pull` (`id`) ON DELETE SET NULL
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
