import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import { pipeline } from 'node:stream/promises';
import { temporaryPath } from '@rowhouse/chunks';
import { type ByteRange, found, type Platform, PlatformError } from '@rowhouse/platform';
import type { NodeRequest } from './caller.ts';
import type { FileLinks, Upload } from './file-links.ts';
import { explain, invalid } from './refusals.ts';

export type NodeResponse = ServerResponse | Http2ServerResponse;

/** An upload may take any time in all, but not this long between two packets. */
const UPLOAD_IDLE_MS = 120_000;
const CLIENT_LEFT = new Set([
  'ECONNRESET',
  'EPIPE',
  'ERR_STREAM_PREMATURE_CLOSE',
  'ERR_HTTP2_INVALID_STREAM',
  'ERR_STREAM_UNABLE_TO_PIPE',
]);

/** The plain HTTP that carries table files, both ways. It never rejects. */
export async function transferFile(
  platform: Platform,
  links: FileLinks,
  request: NodeRequest,
  nodeResponse: NodeResponse,
): Promise<void> {
  // The two kinds of response differ in their overloads, and in nothing that is used here.
  const response = nodeResponse as ServerResponse;
  try {
    if (request.method === 'GET' || request.method === 'HEAD')
      return await download(platform, links, request, response);
    if (request.method === 'PUT') return await upload(platform, links, request, response);
    response.setHeader('allow', 'GET, HEAD, PUT');
    throw new PlatformError('METHOD_NOT_ALLOWED', 'Use GET to download a file, or PUT to upload one.');
  } catch (error) {
    if (CLIENT_LEFT.has((error as NodeJS.ErrnoException).code ?? '')) return void response.destroy();
    const { http, message } = explain(error, platform.log);
    if (response.headersSent) return void response.destroy();
    response.writeHead(http, { 'content-type': 'text/plain; charset=utf-8', 'x-content-type-options': 'nosniff' });
    response.end(`${message}\n`);
  }
}

/** Undefined for anything but one range that starts within the file. */
function parseRange(header: string, size: number): ByteRange | undefined {
  const [, first, last] = /^bytes=(\d{0,15})-(\d{0,15})$/.exec(header) ?? [];
  if (!first && !last) return undefined;
  const start = first ? Number(first) : Math.max(0, size - Number(last));
  const end = first && last ? Math.min(Number(last), size - 1) : size - 1;
  return start <= end ? { start, end } : undefined;
}

async function download({ hosted }: Platform, links: FileLinks, request: NodeRequest, response: ServerResponse) {
  const file = links.readDownload(request.url ?? '');
  const stored = await hosted.storage.sizeOf(file.databaseId, file);
  const size = found(stored, 'That file has been replaced since. Run the command again.');
  const asked = request.headers.range;
  const range = asked === undefined ? { start: 0, end: size - 1 } : parseRange(asked, size);
  // HTTP would allow the whole file in place of a bad range, but `dolt` would take it for the range.
  if (!range) return void response.writeHead(416, { 'content-range': `bytes */${size}` }).end();
  response.writeHead(asked === undefined ? 200 : 206, {
    'content-type': 'application/octet-stream',
    'content-length': range.end - range.start + 1,
    'accept-ranges': 'bytes',
    'cache-control': 'private, no-transform',
    'x-content-type-options': 'nosniff',
    ...(asked !== undefined && { 'content-range': `bytes ${range.start}-${range.end}/${size}` }),
  });
  if (request.method === 'HEAD') response.end();
  else await pipeline(hosted.storage.read(file.databaseId, file, range), response);
}

async function upload({ hosted }: Platform, links: FileLinks, request: NodeRequest, response: ServerResponse) {
  const promised = links.readUpload(request.url ?? '');
  const stated = request.headers['content-length'];
  if (stated !== undefined && Number(stated) !== promised.size) throw wrongLength(promised, stated);
  const path = temporaryPath(hosted.scratchFolder);
  try {
    const md5 = await save(request, promised, path);
    const header = request.headers['content-md5'];
    const claims = [promised.md5, typeof header === 'string' ? Buffer.from(header, 'base64').toString('hex') : ''];
    if (claims.some((claim) => claim !== '' && claim !== md5)) {
      throw invalid(`The file ${promised.name} was damaged on its way: it fails its MD5 checksum. Push again.`);
    }
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  }
  await hosted.quarantine.receive({ ...promised, clientName: promised.name, path });
  response.writeHead(200, { 'content-length': 0 }).end();
}

function wrongLength({ name, size }: Upload, actual: string | number): PlatformError {
  return invalid(`The upload of ${name} has ${actual} bytes, where ${size} were announced. Push again.`);
}

/** Returns the MD5 of what it saved. */
async function save(request: NodeRequest, promised: Upload, path: string): Promise<string> {
  const md5 = createHash('md5');
  const watchdog = setTimeout(() => request.destroy(), UPLOAD_IDLE_MS);
  async function* checked(): AsyncGenerator<Buffer> {
    let size = 0;
    // The request must outlive a refusal, or the client would never read it.
    for await (const part of request.iterator({ destroyOnReturn: false })) {
      size += part.length;
      if (size > promised.size) throw wrongLength(promised, `over ${promised.size}`);
      watchdog.refresh();
      md5.update(part);
      yield part;
    }
    if (size < promised.size) throw wrongLength(promised, size);
  }
  try {
    await pipeline(checked, createWriteStream(path, { flags: 'wx', highWaterMark: 2 ** 20 }));
  } finally {
    clearTimeout(watchdog);
  }
  return md5.digest('hex');
}
