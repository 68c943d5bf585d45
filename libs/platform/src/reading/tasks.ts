import { tasksIn } from '../workers/task.ts';

export const historyTask = tasksIn<typeof import('../tasks/history.ts')>(import.meta.url, '../tasks/history');
export const contentsTask = tasksIn<typeof import('../tasks/contents.ts')>(import.meta.url, '../tasks/contents');
export const rowsTask = tasksIn<typeof import('../tasks/rows.ts')>(import.meta.url, '../tasks/rows');
export const rowHistoryTask = tasksIn<typeof import('../tasks/row-history.ts')>(
  import.meta.url,
  '../tasks/row-history',
);
export const diffTask = tasksIn<typeof import('../tasks/diff.ts')>(import.meta.url, '../tasks/diff');
export const summaryTask = tasksIn<typeof import('../tasks/column-summary.ts')>(
  import.meta.url,
  '../tasks/column-summary',
);
export const anchorTask = tasksIn<typeof import('../tasks/anchors.ts')>(import.meta.url, '../tasks/anchors');
export const queryTask = tasksIn<typeof import('../tasks/query.ts')>(import.meta.url, '../tasks/query');
export const writeTask = tasksIn<typeof import('../tasks/write.ts')>(import.meta.url, '../tasks/write');
export const mergeTask = tasksIn<typeof import('../tasks/merge.ts')>(import.meta.url, '../tasks/merge');
export const conflictTask = tasksIn<typeof import('../tasks/conflicts.ts')>(import.meta.url, '../tasks/conflicts');
export const exportTask = tasksIn<typeof import('../tasks/export.ts')>(import.meta.url, '../tasks/export');

/** What the worker that stays warm loads before anyone asks. */
export const COMMON_TASK_MODULES: readonly string[] = [
  historyTask('refsSince'),
  rowsTask('readRows'),
  diffTask('diffRows'),
  mergeTask('stageMerge'),
].map(({ module }) => module);
