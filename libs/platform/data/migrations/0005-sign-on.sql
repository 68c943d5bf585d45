CREATE TABLE IF NOT EXISTS `AccessRequest` (
  `databaseId` INT NOT NULL,
  `userId` INT NOT NULL,
  `message` VARCHAR(500) NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`databaseId`, `userId`),
  KEY `AccessRequest_userId_idx` (`userId`),
  CONSTRAINT `AccessRequest_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE,
  CONSTRAINT `AccessRequest_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `App` (
  `clientId` VARCHAR(64) NOT NULL,
  `ownerId` INT NOT NULL,
  `name` VARCHAR(100) NOT NULL,
  `redirectUris` TEXT NOT NULL,
  `secretHash` CHAR(64),
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`clientId`),
  KEY `App_ownerId_idx` (`ownerId`),
  CONSTRAINT `App_ownerId_fkey` FOREIGN KEY (`ownerId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `AppGrant` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `clientId` VARCHAR(64) NOT NULL,
  `userId` INT NOT NULL,
  `redirectUri` VARCHAR(2000) NOT NULL,
  `challenge` CHAR(43),
  `secretHash` CHAR(64) NOT NULL,
  `spentHash` CHAR(64),
  `createdAt` DATETIME(3) NOT NULL,
  `lastUsedAt` DATETIME(3),
  `expiresAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `AppGrant_secretHash_key` (`secretHash`),
  KEY `AppGrant_spentHash_idx` (`spentHash`),
  KEY `AppGrant_userId_idx` (`userId`),
  CONSTRAINT `AppGrant_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `AppToken` (
  `secretHash` CHAR(64) NOT NULL,
  `grantId` INT NOT NULL,
  `expiresAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`secretHash`),
  KEY `AppToken_grantId_idx` (`grantId`),
  CONSTRAINT `AppToken_grantId_fkey` FOREIGN KEY (`grantId`) REFERENCES `AppGrant` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `SignOnLink` (
  `userId` INT NOT NULL,
  `provider` ENUM('oidc', 'saml', 'ldap') NOT NULL,
  `issuerHash` CHAR(64) NOT NULL,
  `subjectHash` CHAR(64) NOT NULL,
  `login` VARCHAR(255) NOT NULL,
  `groupNames` MEDIUMTEXT NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  `lastUsedAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`userId`, `provider`),
  UNIQUE KEY `SignOnLink_subjectHash_key` (`subjectHash`),
  CONSTRAINT `SignOnLink_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `Account` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `GroupRule` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `groupName` VARCHAR(255) NOT NULL,
  `teamId` INT NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `GroupRule_teamId_groupName_key` (`teamId`, `groupName`),
  CONSTRAINT `GroupRule_teamId_fkey` FOREIGN KEY (`teamId`) REFERENCES `Team` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

ALTER TABLE `Membership` ADD COLUMN `fromGroup` BOOLEAN NOT NULL DEFAULT FALSE;

ALTER TABLE `TeamMember` ADD COLUMN `fromGroup` BOOLEAN NOT NULL DEFAULT FALSE;

CREATE TABLE IF NOT EXISTS `SamlKey` (
  `commonName` VARCHAR(64) NOT NULL,
  `certificate` TEXT NOT NULL,
  `privateKey` TEXT NOT NULL,
  PRIMARY KEY (`commonName`)
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Tally` (
  `slot` INT NOT NULL,
  `name` VARCHAR(32) NOT NULL,
  `total` BIGINT NOT NULL,
  PRIMARY KEY (`slot`, `name`)
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
