import { randomUUID } from 'node:crypto';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { branchRef } from '@rowhouse/history';
import { type Access, requireRole } from '../access/access.ts';
import { PlatformError } from '../errors.ts';
import type { RefChange } from '../hosted/ref-change.ts';
import { checkProtection } from '../hosted/ref-rules.ts';
import { type JobHandler, type JobRun, type QueuedJob, queueJob } from '../jobs/jobs.ts';
import { OutboundGuard } from '../outbound/outbound-guard.ts';
import type { Platform } from '../platform.ts';
import { pins } from '../pulls/pull-sides.ts';
import { insertPull } from '../pulls/pulls.ts';
import { DatabaseView } from '../reading/view.ts';
import type { Queries } from '../store/prisma.ts';
import type { FileOnBranch } from '../tasks/import.ts';
import type { ImportPreview } from '../tasks/import-preview.ts';
import { tasksIn } from '../workers/task.ts';
import { changeRefs, checkNewBranch, checkRefName, freeBranchName, type PlannedMove } from '../writing/refs.ts';
import { personOf } from '../writing/retry.ts';
import { describeImport, type FileOptions, isSql, isYaml, targetOf } from './file-options.ts';
import { withGauge } from './progress.ts';
import { transformFile } from './transform.ts';
import { savedTransform } from './transform-settings.ts';
import { discardUpload, openUpload } from './uploads.ts';

const importTask = tasksIn<typeof import('../tasks/import.ts')>(import.meta.url, '../tasks/import');
const previewTask = tasksIn<typeof import('../tasks/import-preview.ts')>(import.meta.url, '../tasks/import-preview');

export interface UploadedFile {
  /** A complete upload's id. */
  readonly upload: string;
  readonly branchName: string;
  readonly options: FileOptions;
}

export interface ImportInput extends UploadedFile {
  readonly commitMessage?: string;
  /** A new branch to propose the change from. Without one, it is committed to `branchName`. */
  readonly pullRequestBranchName?: string;
  /** In place of the one in the database's settings. */
  readonly transformUrl?: string;
  readonly skipTransform?: boolean;
}

/** In an empty database, the branch starts with the import. */
function placeOf(view: DatabaseView, access: Access, branch: string): Omit<FileOnBranch, 'path' | 'options'> {
  const author = personOf(requireRole(access, 'write', 'import a file'));
  if (view.defaultBranch === null) checkRefName('branch', branch);
  const commit = view.defaultBranch === null ? null : view.branch(branch);
  return { snapshots: view.snapshots, name: access.database.name, branch, commit, author };
}

/** Tries the import on the start of the file, and keeps nothing. */
export async function previewImport(
  platform: Platform,
  access: Access,
  { upload, branchName, options }: UploadedFile,
  signal: AbortSignal,
): Promise<ImportPreview> {
  const place = placeOf(await DatabaseView.open(platform, access.database), access, branchName);
  const path = await openUpload(platform, access, upload, options.fileName);
  return platform.pool.run(previewTask('previewFile'), { ...place, path, options }, { query: true, signal });
}

/** Refuses at once whatever can be known without reading the file. */
export async function requestImport(platform: Platform, access: Access, input: ImportInput): Promise<QueuedJob> {
  const { prisma, config } = platform;
  const { branchName, pullRequestBranchName, transformUrl, skipTransform, options } = input;
  const view = await DatabaseView.open(platform, access.database);
  const { commit } = placeOf(view, access, branchName);
  if (pullRequestBranchName?.toLowerCase() === branchName.toLowerCase())
    throw new PlatformError('CONFLICT', `The pull request needs a branch other than ${branchName}. Choose a new name.`);
  if (pullRequestBranchName) checkNewBranch(view, pullRequestBranchName);
  else if (commit) {
    const rules = await prisma.branchProtection.findMany({ where: { databaseId: access.database.id } });
    checkProtection(
      access,
      'import',
      [{ ref: branchRef(branchName), kind: 'fast-forward', before: commit, after: commit }],
      rules,
    );
  }
  if (transformUrl) new OutboundGuard(config.outboundAllow).checkUrl(transformUrl);
  else if (!isSql(options) && !isYaml(options) && (skipTransform || !(await savedTransform(platform, access))))
    targetOf(options);
  return queueJob(platform, access, 'import', describeImport(options), input);
}

async function planImport(
  { pool, config }: Platform,
  access: Access,
  view: DatabaseView,
  { branchName, pullRequestBranchName, commitMessage, path, options }: ImportInput & { readonly path: string },
  run: JobRun,
): Promise<PlannedMove<void>> {
  const place = placeOf(view, access, branchName);
  const message = commitMessage ?? describeImport(options);
  const { start, commit, branches, files, result } = await withGauge(run, (gauge) =>
    pool.run(
      importTask('stageImport'),
      { ...place, path, options, message, gauge, mostExpansion: config.limits.importExpansion },
      { slow: true, timeoutMs: config.jobs.timeoutMs, signal: run.signal },
    ),
  );
  for (const { name } of branches) checkNewBranch(view, name);
  const proposals = branches.map(({ name, head }) => ({
    name,
    head,
    title: `Merge ${name}, from ${options.fileName}`,
  }));
  const [subject, ...body] = message.split('\n');
  // Someone may have taken the name during a long import, which is no reason to lose it.
  if (pullRequestBranchName && commit !== start)
    proposals.unshift({ name: freeBranchName(view, pullRequestBranchName), head: commit, title: subject });

  const base = pullRequestBranchName ? start : commit;
  const changes: RefChange[] = proposals.map(({ name, head }) => ({ ref: branchRef(name), before: null, after: head }));
  if (base !== place.commit) changes.push({ ref: branchRef(branchName), before: place.commit, after: base });
  if (proposals.length > 0) changes.push(...pins(view, base, ...proposals.map(({ head }) => head)));
  const summary =
    commit === start && branches.length === 0 ? 'Nothing changed: the branch already has this data.' : result;
  const within = async (tx: Queries): Promise<void> => {
    const numbers: number[] = [];
    for (const { name, head, title } of proposals) {
      const text = { title: title.slice(0, 255).toWellFormed(), description: describePull(body.join('\n'), summary) };
      const pull = { ...text, fromBranch: name, toBranch: branchName, fromDatabaseId: access.database.id };
      numbers.push(await insertPull(tx, access, pull, { head, base }));
    }
    await run.finish(tx, { commit, previousCommit: start, pullNumber: numbers[0], message: summary });
  };
  return { source: 'import', changes, files, within, result: undefined };
}

/** The summary quotes the file, so it is indented as code, where Markdown and mentions mean nothing. */
function describePull(body: string, summary: string): string {
  return `${body.trim()}\n\n${summary.replace(/^/gm, '    ')}`.replace(/^\n+/, '');
}

/** The upload outlives a failure, so that it can be imported with other options and need not be sent again. */
export const runImport: JobHandler<ImportInput> = async (platform, access, input, run) => {
  const { config, hosted, log } = platform;
  const { upload, branchName: toBranch, pullRequestBranchName: fromBranch = toBranch, transformUrl: url } = input;
  const inputPath = await openUpload(platform, access, upload, input.options.fileName);
  const target = url ? { url, headers: {} } : input.skipTransform ? undefined : await savedTransform(platform, access);
  const outputPath = join(hosted.scratchFolder, `transformed-${randomUUID()}`);
  let file = { path: inputPath, options: input.options };
  try {
    if (target) {
      run.report({ stage: 'Waiting for the transform', rows: 0, fraction: null });
      await mkdir(hosted.scratchFolder, { recursive: true });
      const call = {
        target,
        database: access.database,
        fromBranch,
        toBranch,
        inputPath,
        outputPath,
        signal: run.signal,
      };
      file = { path: outputPath, options: await transformFile(config, { ...call, options: input.options }) };
    }
    await changeRefs(platform, access, (view) => planImport(platform, access, view, { ...input, ...file }, run));
  } finally {
    await rm(outputPath, { force: true });
  }
  await discardUpload(platform, upload).catch((err: unknown) =>
    log.warn({ err, upload }, 'could not delete an upload'),
  );
};
