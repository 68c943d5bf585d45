import { createReadStream } from 'node:fs';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import {
  type Between,
  DatabaseView,
  type ExportedFile,
  type ExportOptions,
  exportTask,
  type Platform,
  PlatformError,
  sqlPlace,
  type Task,
} from '@rowhouse/platform';
import type { FastifyReply } from 'fastify';
import { ZipFile } from 'yazl';
import { downloadRoutes } from '../contract/data.ts';
import { MEDIA_TYPES } from '../contract/media-types.ts';
import { RangesService } from '../diffs/ranges.service.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

const DOWNLOAD_TIMEOUT_MS = 600_000;

type Download = Pick<Call<'downloadCsv'>, 'reply' | 'signal'> & {
  readonly query: Partial<Call<'downloadCsv'>['query']>;
};

/** A table's name may hold anything, and must not become a path when the file is saved or unzipped. */
const fileName = (name: string): string =>
  name.replace(/[\p{C}/\\:*?"<>|%]|^\./gu, (character) => `%${Buffer.from(character).toString('hex')}`);

function attach(reply: FastifyReply, type: string, name: string): void {
  const encoded = encodeURIComponent(name).replace(/['()]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
  reply
    .type(type)
    .header(
      'content-disposition',
      `attachment; filename="${name.replace(/[^\w.-]/g, '_')}"; filename*=UTF-8''${encoded}`,
    );
}

function sendFile({ reply, query: { format = 'csv' } }: Download, { name, path, bytes }: ExportedFile): Readable {
  attach(reply, MEDIA_TYPES[format], `${fileName(name)}.${format}`);
  reply.header('content-length', bytes);
  return createReadStream(path);
}

function sendZip(
  { reply, query: { format = 'csv' } }: Download,
  name: string,
  files: readonly ExportedFile[],
): Readable {
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  zip.on('error', (error: Error) => output.destroy(error));
  for (const file of files) zip.addFile(file.path, `${fileName(file.name)}.${format}`, { compressionLevel: 1 });
  zip.end();
  attach(reply, 'application/zip', `${fileName(name)}.zip`);
  return output;
}

/** Refs and table names may both hold slashes: the longest start that names a branch, tag or workspace is the ref. */
function splitPath({ refs }: DatabaseView, path: string): { ref: string; table?: string } {
  const parts = path.split('/');
  const isRef = (name: string): boolean =>
    refs.branches.has(name) || refs.tags.has(name) || refs.others.has(`refs/${name}`);
  const length = Math.max(1, parts.findLastIndex((_, at) => isRef(parts.slice(0, at + 1).join('/'))) + 1);
  return { ref: parts.slice(0, length).join('/'), table: parts.slice(length).join('/') || undefined };
}

@Serves(downloadRoutes)
export class DownloadsController {
  constructor(
    @InjectPlatform() private readonly platform: Platform,
    private readonly ranges: RangesService,
  ) {}

  async downloadCsv(call: Call<'downloadCsv'>): Reply<'downloadCsv'> {
    if (!call.params.path) throw new PlatformError('NOT_FOUND', 'Add /REF for every table, or /REF/TABLE for one.');
    const view = await DatabaseView.open(this.platform, call.access.database);
    const { ref, table } = splitPath(view, call.params.path);
    const wanted = { ...(await view.at(ref)), name: view.database.name, table };
    if (call.query.format === 'sql') return sendFile(call, await this.export(call, exportTask('exportDump'), wanted));
    const files = await this.export(call, exportTask('exportTables'), wanted);
    return table ? sendFile(call, files[0]) : sendZip(call, view.database.name, files);
  }

  async downloadQuery(call: Call<'downloadQuery'>): Reply<'downloadQuery'> {
    const place = await sqlPlace(await DatabaseView.open(this.platform, call.access.database), call.query.ref);
    const { q: sql, dialect } = call.query;
    return sendFile(call, await this.export(call, exportTask('exportResult'), { ...place, sql, dialect }));
  }

  async downloadDiff(call: Call<'downloadDiff'>): Reply<'downloadDiff'> {
    return this.sendDiff(call, await this.ranges.between(call.access, call.query));
  }

  async downloadPullDiff(call: Call<'downloadPullDiff'>): Reply<'downloadPullDiff'> {
    return this.sendDiff(call, await this.ranges.ofPull(call.access, call.params.number, call.query));
  }

  private async sendDiff(call: Call<'downloadDiff' | 'downloadPullDiff'>, range: Between): Promise<Readable> {
    return sendFile(call, await this.export(call, exportTask('exportDiff'), { ...range, table: call.query.table }));
  }

  /** The files last until the answer has been sent, or the client has left. */
  private async export<Input, Output>(
    { query, reply, signal }: Download,
    task: Task<Input & ExportOptions, Output>,
    input: Input,
  ): Promise<Output> {
    const { hosted, pool, config, log } = this.platform;
    await mkdir(hosted.scratchFolder, { recursive: true });
    const folder = await mkdtemp(join(hosted.scratchFolder, 'download-'));
    const options = {
      folder,
      format: query.format === 'sql' ? 'csv' : (query.format ?? 'csv'),
      spreadsheet: query.spreadsheet ?? false,
      maxBytes: config.limits.exportBytes,
    };
    const work = pool.run(task, { ...input, ...options }, { query: true, timeoutMs: DOWNLOAD_TIMEOUT_MS, signal });
    Promise.allSettled([work, finished(reply.raw)])
      .then(() => rm(folder, { recursive: true, force: true }))
      .catch((err: unknown) => log.warn({ err, folder }, 'could not remove a download'));
    return work;
  }
}
