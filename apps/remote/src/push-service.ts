import type { ServiceImpl } from '@connectrpc/connect';
import { ARCHIVE_SUFFIX } from '@rowhouse/chunks';
import { type ClientFile, type Platform, requireRole } from '@rowhouse/platform';
import type { ChunkStoreService, ChunkTableInfo, TableFileDetails } from '@rowhouse/remotes/protocol';
import { Caller } from './caller.ts';
import type { FileLinks, Upload } from './file-links.ts';
import { invalid } from './refusals.ts';
import { checkFormat, hashField } from './request-fields.ts';

type PushService = Pick<ServiceImpl<typeof ChunkStoreService>, 'getUploadLocations' | 'addTableFiles' | 'commit'>;

const MD5_BYTES = 16;

function promisedFile(details: TableFileDetails): Omit<Upload, 'databaseId' | 'userId'> {
  const { id, suffix, contentLength, contentHash, numChunks } = details;
  const name = hashField(id, 'file id');
  if (suffix !== '' && suffix !== ARCHIVE_SUFFIX) {
    throw invalid(`The file ${name} has an unknown suffix. Send table files, or archives ending ${ARCHIVE_SUFFIX}.`);
  }
  if (contentLength === 0n) throw invalid(`The file ${name} has no length. State how many bytes it has.`);
  if (contentHash.length !== 0 && contentHash.length !== MD5_BYTES) {
    throw invalid(`The checksum of ${name} is not an MD5. Send its ${MD5_BYTES} bytes, or none.`);
  }
  const md5 = Buffer.from(contentHash).toString('hex');
  return { name, isArchive: suffix !== '', size: Number(contentLength), chunkCount: Number(numChunks), md5 };
}

function clientFiles(listed: readonly ChunkTableInfo[]): ClientFile[] {
  return listed.map(({ hash, chunkCount }) => ({ clientName: hashField(hash, 'file id'), chunkCount }));
}

/** The three steps of a push. What is checked at each is decided in the platform, which every writer shares. */
export function pushService(platform: Platform, links: FileLinks): PushService {
  const { hosted } = platform;
  return {
    // A refusal belongs here rather than at the PUT, which `dolt` would try six times.
    async getUploadLocations(request, context) {
      const caller = await Caller.of(platform, context);
      const access = await caller.toWrite(request);
      const owner = { databaseId: access.database.id, userId: requireRole(access, 'write', 'push').id };
      const files = request.tableFileDetails.map(promisedFile);
      await hosted.quarantine.admit(
        access,
        files.map(({ size }) => size),
      );
      const locs = files.map((file, i) => ({
        tableFileHash: request.tableFileDetails[i].id,
        httpPost: { url: links.forUpload(caller.origin, { ...file, ...owner }).url },
      }));
      return { locs };
    },

    async addTableFiles(request, context) {
      const access = await (await Caller.of(platform, context)).toWrite(request);
      checkFormat(request.clientRepoFormat);
      await hosted.quarantine.register(access, clientFiles(request.chunkTableInfo));
      return { success: true };
    },

    async commit(request, context) {
      const access = await (await Caller.of(platform, context)).toWrite(request);
      checkFormat(request.clientRepoFormat);
      const push = hosted.finishPush(access, {
        last: hashField(request.last, 'expected root'),
        current: hashField(request.current, 'new root'),
        files: clientFiles(request.chunkTableInfo),
      });
      return { success: await platform.tally.timing('pushes', push, (moved) => !moved) };
    },
  };
}
