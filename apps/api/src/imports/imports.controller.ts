import {
  type Access,
  completeUpload,
  deleteTransform,
  deleteUpload,
  type Platform,
  previewImport,
  receivePart,
  requestImport,
  savedTransform,
  saveTransform,
  startUpload,
  type TransformTarget,
  type UploadedFile,
} from '@rowhouse/platform';
import { importRoutes } from '../contract/imports.ts';
import type { Call, Data, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';
import { lengthOf } from '../http/streamed-bodies.ts';
import { accepted } from '../operations/presenters.ts';

/** A URL's path is often its secret. */
function presentTransform({ role }: Access, { url, headers }: TransformTarget): Data<'putTransform'> {
  return { host: new URL(url).host, url: role === 'admin' ? url : null, headerNames: Object.keys(headers) };
}

@Serves(importRoutes)
export class ImportsController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async getImportSettings({ access }: Call<'getImportSettings'>): Reply<'getImportSettings'> {
    const saved = await savedTransform(this.platform, access);
    return {
      data: {
        maxBytes: this.platform.config.limits.importBytes,
        transform: saved ? presentTransform(access, saved) : null,
      },
    };
  }

  async putTransform({ access, body }: Call<'putTransform'>): Reply<'putTransform'> {
    return { data: presentTransform(access, await saveTransform(this.platform, access, body)) };
  }

  deleteTransform({ access }: Call<'deleteTransform'>): Reply<'deleteTransform'> {
    return deleteTransform(this.platform, access);
  }

  async startUpload({ access, body: { contentLength, numParts } }: Call<'startUpload'>): Reply<'startUpload'> {
    const { id, token } = await startUpload(this.platform, access, contentLength, numParts);
    const url = this.platform.config.baseUrl + importRoutes.putUploadPart.path.replace('{token}', token);
    const parts = Array.from({ length: numParts }, (_, at) => ({
      partNumber: at + 1,
      url: url.replace('{number}', String(at + 1)),
    }));
    return { data: { token, contentsKey: id, parts, httpMethod: 'PUT', headers: {} } };
  }

  async putUploadPart({ params: { token, number }, request, reply }: Call<'putUploadPart'>): Reply<'putUploadPart'> {
    const etag = `"${await receivePart(this.platform, token, { number, size: lengthOf(request) }, request.raw)}"`;
    reply.header('etag', etag);
    return { data: { etag } };
  }

  deleteUpload({ access, params }: Call<'deleteUpload'>): Reply<'deleteUpload'> {
    return deleteUpload(this.platform, access, params.key);
  }

  async previewImport({ access, body, signal }: Call<'previewImport'>): Reply<'previewImport'> {
    return { data: await previewImport(this.platform, access, await this.fileIn(access, body), signal) };
  }

  async createImport({ access, body }: Call<'createImport'>): Reply<'createImport'> {
    const { commitMessage, pullRequestBranchName, transformUrl, skipTransform, ...file } = body;
    const landing = { commitMessage: commitMessage || undefined, pullRequestBranchName, transformUrl, skipTransform };
    return accepted(await requestImport(this.platform, access, { ...(await this.fileIn(access, file)), ...landing }));
  }

  private async fileIn(access: Access, body: Call<'previewImport'>['body']): Promise<UploadedFile> {
    const { branchName, token, contentsKey, fileSize, completedParts, filePartsMd5, ...options } = body;
    const upload = await completeUpload(this.platform, access, {
      token,
      contentsKey,
      fileSize,
      completedParts,
      filePartsMd5,
    });
    return { upload, branchName, options };
  }
}
