-- Notifications, mail, webhooks, invitations and the ways of proving who one is.

ALTER TABLE `Account`
  ADD COLUMN `mustVerify` BOOLEAN NOT NULL DEFAULT FALSE,
  ADD COLUMN `mailLevel` ENUM('all', 'direct', 'none') NOT NULL DEFAULT 'all',
  ADD COLUMN `totpSecret` VARCHAR(255),
  ADD COLUMN `totpStep` INT NOT NULL DEFAULT 0;

-- What happened before the upgrade is not announced.
ALTER TABLE `Event` ADD COLUMN `pending` BOOLEAN NOT NULL DEFAULT FALSE;

CREATE INDEX `Event_pending_id_idx` ON `Event` (`pending`, `id`);

CREATE TABLE IF NOT EXISTS `Watch` (
  `databaseId` INT NOT NULL,
  `userId` INT NOT NULL,
  `level` ENUM('all', 'participating', 'ignore') NOT NULL,
  PRIMARY KEY (`databaseId`, `userId`),
  KEY `Watch_userId_idx` (`userId`),
  CONSTRAINT `Watch_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Watch_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Subscription` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `userId` INT NOT NULL,
  `pullId` INT,
  `issueId` INT,
  `subscribed` BOOLEAN NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Subscription_pullId_userId_key` (`pullId`, `userId`),
  UNIQUE KEY `Subscription_issueId_userId_key` (`issueId`, `userId`),
  KEY `Subscription_userId_idx` (`userId`),
  CONSTRAINT `Subscription_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Subscription_pullId_fkey` FOREIGN KEY (`pullId`) REFERENCES `Pull` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Subscription_issueId_fkey` FOREIGN KEY (`issueId`) REFERENCES `Issue` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Notification` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `userId` INT NOT NULL,
  `databaseId` INT NOT NULL,
  `pullId` INT,
  `issueId` INT,
  `reason` VARCHAR(16) NOT NULL,
  `actorName` VARCHAR(39) NOT NULL,
  `action` VARCHAR(100) NOT NULL,
  `unread` BOOLEAN NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Notification_pullId_userId_key` (`pullId`, `userId`),
  UNIQUE KEY `Notification_issueId_userId_key` (`issueId`, `userId`),
  KEY `Notification_userId_unread_id_idx` (`userId`, `unread`, `id`),
  KEY `Notification_databaseId_idx` (`databaseId`),
  CONSTRAINT `Notification_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Notification_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Notification_pullId_fkey` FOREIGN KEY (`pullId`) REFERENCES `Pull` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Notification_issueId_fkey` FOREIGN KEY (`issueId`) REFERENCES `Issue` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Mail` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `uuid` CHAR(36) NOT NULL,
  `template` VARCHAR(32) NOT NULL,
  `address` VARCHAR(254) NOT NULL,
  `userId` INT,
  `databaseId` INT,
  `content` MEDIUMTEXT NOT NULL,
  `status` ENUM('pending', 'sent', 'failed') NOT NULL,
  `attempts` INT NOT NULL,
  `dueAt` DATETIME(3) NOT NULL,
  `expiresAt` DATETIME(3),
  `error` TEXT,
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `Mail_status_dueAt_idx` (`status`, `dueAt`),
  KEY `Mail_userId_idx` (`userId`),
  CONSTRAINT `Mail_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Ticket` (
  `secretHash` CHAR(64) NOT NULL,
  `userId` INT NOT NULL,
  `purpose` VARCHAR(16) NOT NULL,
  `address` VARCHAR(254) NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  `expiresAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`secretHash`),
  KEY `Ticket_userId_idx` (`userId`),
  CONSTRAINT `Ticket_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `RecoveryCode` (
  `userId` INT NOT NULL,
  `secretHash` CHAR(64) NOT NULL,
  PRIMARY KEY (`userId`, `secretHash`),
  CONSTRAINT `RecoveryCode_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `SignUpRule` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `pattern` VARCHAR(254) NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `SignUpRule_pattern_key` (`pattern`)
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Invitation` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `secretHash` CHAR(64) NOT NULL,
  `organizationId` INT,
  `databaseId` INT,
  `role` VARCHAR(16) NOT NULL,
  `inviterId` INT NOT NULL,
  `inviteeId` INT,
  `address` VARCHAR(254),
  `createdAt` DATETIME(3) NOT NULL,
  `expiresAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Invitation_secretHash_key` (`secretHash`),
  KEY `Invitation_address_idx` (`address`),
  KEY `Invitation_organizationId_idx` (`organizationId`),
  KEY `Invitation_databaseId_idx` (`databaseId`),
  KEY `Invitation_inviterId_idx` (`inviterId`),
  KEY `Invitation_inviteeId_idx` (`inviteeId`),
  CONSTRAINT `Invitation_organizationId_fkey` FOREIGN KEY (`organizationId`) REFERENCES `Account` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Invitation_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Invitation_inviterId_fkey` FOREIGN KEY (`inviterId`) REFERENCES `Account` (`id`) ON DELETE CASCADE,
  CONSTRAINT `Invitation_inviteeId_fkey` FOREIGN KEY (`inviteeId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Webhook` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `databaseId` INT NOT NULL,
  `creatorId` INT NOT NULL,
  `url` VARCHAR(2000) NOT NULL,
  `secret` TEXT NOT NULL,
  `events` VARCHAR(255) NOT NULL,
  `active` BOOLEAN NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `Webhook_databaseId_idx` (`databaseId`),
  CONSTRAINT `Webhook_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Delivery` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `uuid` CHAR(36) NOT NULL,
  `webhookId` INT NOT NULL,
  `event` VARCHAR(32) NOT NULL,
  `payload` TEXT NOT NULL,
  `status` ENUM('pending', 'sent', 'failed') NOT NULL,
  `attempts` INT NOT NULL,
  `dueAt` DATETIME(3) NOT NULL,
  `log` MEDIUMTEXT NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `Delivery_status_dueAt_idx` (`status`, `dueAt`),
  KEY `Delivery_webhookId_idx` (`webhookId`),
  CONSTRAINT `Delivery_webhookId_fkey` FOREIGN KEY (`webhookId`) REFERENCES `Webhook` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
