import { PassThrough, type Readable } from 'node:stream';
import { Busboy, type BusboyInstance } from '@fastify/busboy';
import { type Access, discardUpload, type Platform, PlatformError, receiveFile } from '@rowhouse/platform';
import type { FastifyRequest } from 'fastify';
import { contentTypeOf, lengthOf } from '../http/streamed-bodies.ts';

export interface UploadForm {
  readonly upload: string;
  readonly fileName: string;
  readonly params: string;
}

const PARAMS_BYTES = 65_536;

const malformed = (cause?: unknown): PlatformError =>
  new PlatformError('VALIDATION_FAILED', 'Send multipart/form-data, with the file as `file` and JSON as `params`.', {
    cause,
  });

function parserFor(request: FastifyRequest): BusboyInstance {
  try {
    return new Busboy({
      headers: { 'content-type': contentTypeOf(request) },
      limits: { fields: 10, files: 1, fieldSize: PARAMS_BYTES },
      // Some clients send JSON as a part with a file name of its own.
      isPartAFile: (field) => field === 'file',
    });
  } catch (cause) {
    throw malformed(cause);
  }
}

/** Stores the file as it arrives, since `params` may come after it. The caller imports or discards it. */
export async function readUploadForm(platform: Platform, access: Access, request: FastifyRequest): Promise<UploadForm> {
  const parser = parserFor(request);
  const { promise: parsed, resolve, reject } = Promise.withResolvers<void>();
  const bytes = new PassThrough().on('error', reject);
  let [params, fileName] = ['', ''];
  let stored: Promise<string> | undefined;
  parser.on('field', (field, value) => {
    if (field === 'params') params = value;
  });
  parser.on('file', (_, file: Readable, name) => {
    fileName = name ?? '';
    file.on('error', (error) => reject(malformed(error))).pipe(bytes);
    stored = receiveFile(platform, access, bytes, lengthOf(request));
    stored.catch(reject);
  });
  parser.on('finish', resolve).on('error', (error) => reject(malformed(error)));
  request.raw.on('error', (error) => reject(malformed(error))).pipe(parser);
  try {
    await parsed;
    if (!stored) throw malformed();
    return { upload: await stored, fileName, params };
  } catch (error) {
    request.raw.unpipe(parser);
    bytes.destroy(error as Error);
    await stored?.then(
      (id) => discardUpload(platform, id),
      () => undefined,
    );
    throw error;
  }
}
