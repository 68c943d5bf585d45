CREATE TABLE IF NOT EXISTS `RetiredFile` (
  `databaseId` INT NOT NULL,
  `name` CHAR(32) NOT NULL,
  `isArchive` BOOLEAN NOT NULL,
  `retiredAt` DATETIME(3) NOT NULL,
  PRIMARY KEY (`databaseId`, `name`),
  CONSTRAINT `RetiredFile_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- The files that this listed become strays, which the sweep deletes.
ALTER TABLE `Store` DROP COLUMN `retired`;

ALTER TABLE `Database`
  ADD COLUMN `openPullCount` INT NOT NULL DEFAULT 0,
  ADD COLUMN `closedPullCount` INT NOT NULL DEFAULT 0,
  ADD COLUMN `mergedPullCount` INT NOT NULL DEFAULT 0;

UPDATE `Database` SET
  `openPullCount` = (SELECT COUNT(*) FROM `Pull` WHERE `Pull`.`databaseId` = `Database`.`id` AND `state` = 'open'),
  `closedPullCount` = (SELECT COUNT(*) FROM `Pull` WHERE `Pull`.`databaseId` = `Database`.`id` AND `state` = 'closed'),
  `mergedPullCount` = (SELECT COUNT(*) FROM `Pull` WHERE `Pull`.`databaseId` = `Database`.`id` AND `state` = 'merged');

CREATE INDEX `Pull_headCommit_idx` ON `Pull` (`headCommit`);
