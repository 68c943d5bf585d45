-- The Dolt remotes that databases follow.

CREATE TABLE IF NOT EXISTS `Mirror` (
  `databaseId` INT NOT NULL,
  `userId` INT NOT NULL,
  `url` VARCHAR(2000) NOT NULL,
  `credentials` TEXT,
  `intervalMinutes` INT,
  `dueAt` DATETIME(3),
  `refs` LONGTEXT NOT NULL,
  `jobUuid` CHAR(36) NOT NULL,
  PRIMARY KEY (`databaseId`),
  KEY `Mirror_dueAt_idx` (`dueAt`),
  CONSTRAINT `Mirror_databaseId_fkey` FOREIGN KEY (`databaseId`) REFERENCES `Database` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
