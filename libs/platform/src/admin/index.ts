export { settingsOf, takeBackup } from './backup.ts';
export { BackupFolder, backupName, type Catalog } from './backup-folder.ts';
export { examine } from './doctor.ts';
export { restoreBackup } from './restore.ts';
