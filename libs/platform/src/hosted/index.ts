export type { ByteRange, FileId } from './file-storage.ts';
export { HostedDatabases } from './hosted-databases.ts';
export { HostedStore, openSnapshot } from './open-snapshot.ts';
export type { ClientFile } from './quarantine.ts';
export { type MoveOutcome, type RefChange, type RefMove, type RefSource, SERVER_REF_PREFIX } from './ref-change.ts';
export { type Snapshot, type StoredFile, totalSize } from './snapshot.ts';
