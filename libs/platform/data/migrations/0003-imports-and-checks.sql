-- Files that are uploaded for import, their transforms, and runs of checks.

ALTER TABLE `Job` ADD COLUMN `progress` VARCHAR(255);

ALTER TABLE `BranchProtection` ADD COLUMN `requireChecks` BOOLEAN NOT NULL DEFAULT FALSE;

CREATE TABLE IF NOT EXISTS `ImportFile` (
  `id` CHAR(36) NOT NULL,
  `databaseId` INT NOT NULL,
  `userId` INT NOT NULL,
  `sizeBytes` BIGINT NOT NULL,
  `partCount` INT NOT NULL,
  `complete` BOOLEAN NOT NULL,
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `ImportFile_userId_idx` (`userId`)
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `ImportPart` (
  `fileId` CHAR(36) NOT NULL,
  `number` INT NOT NULL,
  `sizeBytes` BIGINT NOT NULL,
  `md5` CHAR(32),
  PRIMARY KEY (`fileId`, `number`),
  CONSTRAINT `ImportPart_fileId_fkey` FOREIGN KEY (`fileId`) REFERENCES `ImportFile` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `Transform` (
  `databaseId` INT NOT NULL,
  `url` VARCHAR(2000) NOT NULL,
  `headers` MEDIUMTEXT NOT NULL,
  PRIMARY KEY (`databaseId`),
  CONSTRAINT `Transform_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS `CheckRun` (
  `id` INT NOT NULL AUTO_INCREMENT,
  `databaseId` INT NOT NULL,
  `pullId` INT,
  `event` VARCHAR(20) NOT NULL,
  `branch` VARCHAR(255) NOT NULL,
  `headCommit` CHAR(32) NOT NULL,
  `baseCommit` CHAR(32),
  `jobUuid` CHAR(36) NOT NULL,
  `summary` TEXT,
  `results` LONGTEXT,
  `changesHash` CHAR(64),
  `acceptedBy` VARCHAR(39),
  `createdAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `CheckRun_pullId_headCommit_baseCommit_key` (`pullId`, `headCommit`, `baseCommit`),
  KEY `CheckRun_databaseId_id_idx` (`databaseId`, `id`),
  CONSTRAINT `CheckRun_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE,
  CONSTRAINT `CheckRun_pullId_fkey` FOREIGN KEY (`pullId`) REFERENCES `Pull` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
