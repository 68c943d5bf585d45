import { randomBytes } from 'node:crypto';
import { discardUpload, type Platform, PlatformError, requestImport, resultOf } from '@rowhouse/platform';
import type { z } from 'zod';
import { uploadParams, v1UploadRoutes } from '../contract/v1.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { reader, Serves } from '../http/serves.ts';
import { readUploadForm } from '../imports/upload-form.ts';
import { operationId } from '../operations/presenters.ts';
import { echo, jobStatus, pollJob } from './echo.ts';

const readParams = reader(uploadParams, 'params');

function paramsIn(json: string): z.output<typeof uploadParams> {
  try {
    return readParams(JSON.parse(json)) as z.output<typeof uploadParams>;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new PlatformError(
      'VALIDATION_FAILED',
      'The form needs a field `params` of JSON, with branchName and tableName.',
    );
  }
}

@Serves(v1UploadRoutes)
export class V1UploadsController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async v1Upload({ actor, access, request }: Call<'v1Upload'>): Reply<'v1Upload'> {
    const { upload, ...form } = await readUploadForm(this.platform, access, request);
    try {
      const { branchName, importOp, fileName = form.fileName.slice(-255) || 'upload', ...rest } = paramsIn(form.params);
      const job = await requestImport(this.platform, access, {
        upload,
        branchName,
        pullRequestBranchName: `${actor.name}/import-${randomBytes(4).toString('hex')}`,
        options: { ...rest, fileName, importOperation: importOp },
      });
      const names = {
        operationName: operationId(job),
        userOperationName: `users/${actor.name}/userOperations/${job.uuid}`,
      };
      return { ...echo(access), branchName, tableName: rest.tableName ?? '', ...names };
    } catch (error) {
      await discardUpload(this.platform, upload);
      throw error;
    }
  }

  async v1GetUpload({ actor, access, query: { operationName } }: Call<'v1GetUpload'>): Reply<'v1GetUpload'> {
    const { job } = await pollJob(this.platform, actor, operationName);
    const pullId = resultOf(job)?.pullNumber?.toString();
    return { ...echo(access), operationName, jobCreated: true, jobStatus: jobStatus(job), pullId };
  }
}
