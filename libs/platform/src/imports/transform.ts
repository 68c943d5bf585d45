import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { OwnedDatabase } from '../access/access.ts';
import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';
import { OutboundGuard } from '../outbound/outbound-guard.ts';
import { FILE_TYPES, type FileOptions, type FileType, IMPORT_MODES } from './file-options.ts';
import type { TransformTarget } from './transform-settings.ts';
import { capped, tooLarge } from './uploads.ts';

const TIMEOUT_MS = 600_000;

const MEDIA_TYPES: Readonly<Record<FileType, string>> = {
  csv: 'text/csv',
  tsv: 'text/tab-separated-values',
  psv: 'text/plain',
  json: 'application/json',
  jsonl: 'application/x-ndjson',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
  yaml: 'application/yaml',
  parquet: 'application/vnd.apache.parquet',
  sql: 'application/sql',
};

export interface TransformCall {
  readonly target: TransformTarget;
  readonly database: OwnedDatabase;
  readonly fromBranch: string;
  readonly toBranch: string;
  readonly options: FileOptions;
  readonly inputPath: string;
  readonly outputPath: string;
  readonly signal: AbortSignal;
}

const refuse = (message: string): PlatformError => new PlatformError('UNPROCESSABLE', `The transform ${message}`);

/** A header holds only printable ASCII, so names are percent-encoded beyond that, both ways. */
const encoded = (text: string): string => text.replace(/[^ -$&-~]/gu, encodeURIComponent);

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

async function md5Of(path: string): Promise<string> {
  const hash = createHash('md5');
  for await (const piece of createReadStream(path)) hash.update(piece);
  return hash.digest('base64');
}

async function requestHeaders({ database, fromBranch, toBranch, options, inputPath }: TransformCall) {
  const { fileName, fileType, tableName, primaryKeys, importOperation } = options;
  const type = fileType ?? FILE_TYPES.find((known) => fileName.toLowerCase().endsWith(`.${known}`));
  const headers = {
    'content-type': inputPath.endsWith('.gz')
      ? 'application/gzip'
      : type
        ? MEDIA_TYPES[type]
        : 'application/octet-stream',
    'content-length': String((await stat(inputPath)).size),
    'x-dolthub-owner': database.owner.name,
    'x-dolthub-database': database.name,
    'x-dolthub-from-branch': fromBranch,
    'x-dolthub-to-branch': toBranch,
    'x-import-filename': fileName,
    'x-import-md5': await md5Of(inputPath),
    'x-import-table': tableName,
    'x-import-primary-keys': primaryKeys?.join(','),
    'x-import-operation': importOperation,
    'x-import-force': importOperation && String(importOperation === 'overwrite'),
  };
  return Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) => (value ? [[name, encoded(value)]] : [])),
  );
}

/** What the answer leaves unsaid is as the upload had it, but for how the uploaded file was spelled. */
function optionsIn({ headers }: IncomingMessage, sent: FileOptions): FileOptions {
  const header = (name: string): string | undefined => (headers[name] ? decoded(String(headers[name])) : undefined);
  const mediaType = (headers['content-type'] ?? '').toLowerCase().split(';')[0].trim();
  const fileType = FILE_TYPES.find((type) => type !== 'psv' && MEDIA_TYPES[type] === mediaType);
  if (!fileType)
    throw refuse(
      `answered with the content-type "${mediaType}". Have it send text/csv, application/json or application/sql.`,
    );
  const operation = header('x-import-operation')?.toLowerCase() ?? sent.importOperation;
  const mode = IMPORT_MODES.find((known) => known === operation);
  const tableName = header('x-import-table') ?? sent.tableName;
  if (fileType !== 'sql' && !(tableName && mode))
    throw refuse(`must answer with x-import-table, and with x-import-operation as one of ${IMPORT_MODES.join(', ')}.`);
  return {
    fileName: header('x-import-filename') ?? sent.fileName,
    fileType,
    encoding: /charset="?([\w-]+)/i.exec(headers['content-type'] ?? '')?.[1],
    tableName,
    importOperation: mode === 'create' && header('x-import-force') === 'true' ? 'overwrite' : mode,
    primaryKeys: header('x-import-primary-keys')?.split(',') ?? sent.primaryKeys,
  };
}

async function receive(config: Config, response: IncomingMessage, call: TransformCall): Promise<FileOptions> {
  const { statusCode = 0, headers } = response;
  if (statusCode < 200 || statusCode > 299) {
    const { value = '' } = await response.setEncoding('utf8').iterator().next();
    throw refuse(`answered with status ${statusCode}, so nothing was imported. ${value.slice(0, 500)}`.trim());
  }
  const options = optionsIn(response, call.options);
  const [most, overflow] = [config.limits.importBytes, tooLarge(config, "The transform's answer")];
  if (Number(headers['content-length']) > most) throw overflow;
  await pipeline(capped(response, most, overflow), createWriteStream(call.outputPath));
  if (headers['x-import-md5'] && headers['x-import-md5'] !== (await md5Of(call.outputPath)))
    throw refuse('answered with a file that does not match its x-import-md5, which must be the MD5 in base64.');
  return options;
}

/** Posts the file, saves the answer at `outputPath`, and says how that is to be imported. */
export async function transformFile(config: Config, call: TransformCall): Promise<FileOptions> {
  const { url, headers: credentials } = call.target;
  const deadline = AbortSignal.timeout(TIMEOUT_MS);
  let response: IncomingMessage | undefined;
  try {
    response = await new OutboundGuard(config.outboundAllow).request(url, {
      method: 'POST',
      headers: await requestHeaders(call),
      credentials,
      body: () => createReadStream(call.inputPath),
      signal: AbortSignal.any([call.signal, deadline]),
    });
    return await receive(config, response, call);
  } catch (error) {
    call.signal.throwIfAborted();
    if (deadline.aborted) throw refuse(`took more than ${TIMEOUT_MS / 60_000} minutes. Send it a smaller file.`);
    if (error instanceof PlatformError && error.code === 'VALIDATION_FAILED')
      throw refuse('broke off its answer, so nothing was imported. Try again.');
    if (response || error instanceof PlatformError) throw error;
    const cause = (error as NodeJS.ErrnoException).code ?? 'no answer';
    throw refuse(`at ${new URL(url).host} could not be reached (${cause}). Check that it is running, and try again.`);
  } finally {
    response?.destroy();
  }
}
