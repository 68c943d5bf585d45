import { timestampFromDate } from '@bufbuild/protobuf/wkt';
import type { ServiceImpl } from '@connectrpc/connect';
import {
  type Address,
  addressBytes,
  type ChunkSpan,
  isAddress,
  MANIFEST_VERSION,
  STORAGE_FORMAT,
} from '@rowhouse/chunks';
import { type Platform, PlatformError, totalSize } from '@rowhouse/platform';
import {
  type ChunkStoreService,
  Feature,
  type GetDownloadLocsRequest,
  PushConcurrencyControl,
} from '@rowhouse/remotes/protocol';
import { Caller, type NamesDatabase, pathOf } from './caller.ts';
import { ChunkLocator } from './chunk-locator.ts';
import type { Download, FileLinks } from './file-links.ts';
import { checkFormat, hashListField, packedHashesField } from './request-fields.ts';

type ReadService = Omit<ServiceImpl<typeof ChunkStoreService>, 'getUploadLocations' | 'addTableFiles' | 'commit'>;

function rangeOf({ offset, length, dictionaryOffset, dictionaryLength }: ChunkSpan) {
  return { offset: BigInt(offset), length, dictionaryOffset: BigInt(dictionaryOffset), dictionaryLength };
}

/** The calls by which a client clones and fetches. Whoever may read one branch may read the whole database. */
export function readService(platform: Platform, links: FileLinks): ReadService {
  const { hosted } = platform;

  const linkTo = (caller: Caller, file: Download) => {
    const { url, renewAt } = links.forDownload(caller.origin, file);
    return { url, refreshAfter: timestampFromDate(renewAt) };
  };
  const renewableLinkTo = (caller: Caller, request: NamesDatabase, file: Download) => ({
    ...linkTo(caller, file),
    refreshRequest: { repoPath: pathOf(request), fileId: file.name },
  });
  const snapshotFor = async (caller: Caller, request: NamesDatabase) =>
    hosted.snapshot((await caller.toRead(request)).database.id);

  async function downloadLocations(caller: Caller, locator: ChunkLocator, request: GetDownloadLocsRequest) {
    const locations = await locator.locate(request, hashListField(request.chunkHashes));
    const found = locations.flatMap((location, i) => (location ? { ...location, hash: request.chunkHashes[i] } : []));
    const locs = Array.from(
      Map.groupBy(found, ({ file }) => file),
      ([file, chunks]) => {
        const { url, ...renewal } = renewableLinkTo(caller, request, file);
        return {
          ...renewal,
          httpGetRange: { url, ranges: chunks.map(({ hash, span }) => ({ hash, ...rangeOf(span) })) },
        };
      },
    );
    return { locs };
  }

  return {
    async getRepoMetadata(request, context) {
      const { files } = await snapshotFor(await Caller.of(platform, context), request);
      checkFormat(request.clientRepoFormat);
      return {
        nbfVersion: STORAGE_FORMAT,
        nbsVersion: request.clientRepoFormat?.nbsVersion ?? MANIFEST_VERSION,
        storageSize: BigInt(totalSize(files)),
        // We look after working sets ourselves, whenever a branch moves.
        pushConcurrencyControl: PushConcurrencyControl.IGNORE_WORKING_SET,
        features: [Feature.STREAM_CHUNK_LOCATIONS],
      };
    },

    async root(request, context) {
      const { root } = await snapshotFor(await Caller.of(platform, context), request);
      return { rootHash: addressBytes(root) };
    },

    async rebase(request, context) {
      await (await Caller.of(platform, context)).toRead(request);
      return {};
    },

    async hasChunks(request, context) {
      using locator = new ChunkLocator(platform, await Caller.of(platform, context));
      const locations = await locator.locate(request, hashListField(request.hashes));
      return { absent: locations.flatMap((location, i) => (location ? [] : i)) };
    },

    async *streamChunkLocations(requests, context) {
      const caller = await Caller.of(platform, context);
      using locator = new ChunkLocator(platform, caller);
      const ids = new Map<string, number>();
      for await (const request of requests) {
        const found = await locator.locate(request, packedHashesField(request.chunkHashes));
        const tableFiles: { tableFileId: number; fileId: Address }[] = [];
        const idOf = (file: Download): number => {
          // Forks share names.
          const key = `${file.databaseId}/${file.name}`;
          if (!ids.has(key)) {
            ids.set(key, ids.size + 1);
            tableFiles.push({ tableFileId: ids.size, fileId: file.name, ...linkTo(caller, file) });
          }
          return ids.get(key) as number;
        };
        const locations = found.flatMap((location, requestIndex) =>
          location ? { tableFileId: idOf(location.file), requestIndex, ...rangeOf(location.span) } : [],
        );
        yield { tableFiles, locations, missingIndexes: found.flatMap((location, i) => (location ? [] : i)) };
      }
    },

    async *streamDownloadLocations(requests, context) {
      const caller = await Caller.of(platform, context);
      using locator = new ChunkLocator(platform, caller);
      for await (const request of requests) yield await downloadLocations(caller, locator, request);
    },

    async getDownloadLocations(request, context) {
      const caller = await Caller.of(platform, context);
      using locator = new ChunkLocator(platform, caller);
      return await downloadLocations(caller, locator, request);
    },

    async listTableFiles(request, context) {
      const caller = await Caller.of(platform, context);
      const { databaseId, root, files } = await snapshotFor(caller, request);
      const tableFileInfo = files.map((file) => ({
        fileId: file.name,
        numChunks: file.chunkCount,
        ...renewableLinkTo(caller, request, { ...file, databaseId }),
      }));
      return { rootHash: addressBytes(root), tableFileInfo };
    },

    // It serves retired and quarantined files too. Their names are random, so only someone who was told one can ask.
    async refreshTableFileUrl(request, context) {
      const caller = await Caller.of(platform, context);
      const databaseId = (await caller.toRead(request)).database.id;
      const name = request.fileId.slice(0, 32);
      for (const file of isAddress(name) ? [false, true].map((isArchive) => ({ databaseId, name, isArchive })) : []) {
        if ((await hosted.storage.sizeOf(databaseId, file)) !== undefined) return linkTo(caller, file);
      }
      throw new PlatformError('NOT_FOUND', 'That file has been replaced since. Run the command again.');
    },
  };
}
