import { statSync } from 'node:fs';
import { type Session, SqlError } from '@rowhouse/sql';
import {
  expandsTooFar,
  formatNamed,
  type ImportOptions,
  type ImportReport,
  importTable,
  openTableFile,
  readText,
  type TableFile,
  TabularError,
} from '@rowhouse/tabular';
import { PlatformError } from '../errors.ts';
import { type FileOptions, isSql, targetOf } from '../imports/file-options.ts';
import { type Gauge, setGauge } from '../imports/progress.ts';
import type { TaskContext } from '../workers/task.ts';
import { loadDump } from './import-dump.ts';
import { storeWorkflow, uploadedWorkflow } from './import-workflow.ts';
import { type BranchPlace, type StagedChanges, stageChanges } from './stage-changes.ts';

export interface FileOnBranch extends BranchPlace {
  readonly path: string;
  readonly options: FileOptions;
}

/** The reader's messages name the command line's flags. The page and the API have options in their place. */
const ADVICE: readonly [RegExp, string][] = [
  [/pass --encoding/, 'set the encoding to'],
  [/Pass --file-type with/, 'Set the file type to'],
  [/pass --sheet/, 'set the sheet'],
  [/pass --map/, 'map the column to another name'],
  [/Pass --decimal point or --decimal comma/, 'Set the decimal mark to point or comma'],
  [/Pass --date-order dmy or --date-order mdy/, 'Set the date order to day first (dmy) or month first (mdy)'],
];

export const reworded = (message: string): string =>
  ADVICE.reduce((text, [flag, advice]) => text.replace(flag, advice), message);

/** The message of an error that is the file's fault, or the options'. Any other is thrown on. */
export function faultIn(error: unknown): string {
  if (error instanceof TabularError || error instanceof SqlError) return reworded(error.message);
  throw error;
}

export function openRows({ path, options }: FileOnBranch): Promise<TableFile> {
  const { fileType, fileName, encoding, delimiter, sheet } = options;
  return openTableFile(path, { format: formatNamed(fileType ?? fileName), encoding, delimiter, sheet });
}

export function importOptionsOf(options: FileOptions): ImportOptions {
  const { primaryKeys: primaryKey, columnMap: renames, allText, decimalMark, dateOrder, schema } = options;
  return { ...targetOf(options), primaryKey, renames, allText, decimalMark, dateOrder, schema };
}

export function summaryOf({ rows, added, modified, unchanged }: ImportReport): string {
  const parts = Object.entries({ added, changed: modified, 'already there': unchanged }).filter(
    ([, count]) => count > 0,
  );
  const counts = parts.map(([what, count]) => `${count.toLocaleString('en')} ${what}`).join(', ');
  return `${rows.toLocaleString('en')} ${rows === 1 ? 'row' : 'rows'}${counts && `: ${counts}`}.`;
}

async function loadRows(session: Session, input: FileOnBranch, gauge: Gauge, context: TaskContext): Promise<string> {
  const file = await openRows(input);
  let total = 0;
  let passes = 0;
  async function* batches(): ReturnType<TableFile['batches']> {
    const isFirst = ++passes === 1;
    for await (const rows of file.batches()) {
      if (context.interrupted()) throw new Error('The import was interrupted.');
      if (isFirst) total += rows.length;
      if (isFirst) setGauge(gauge, 'Reading the file', total);
      yield rows;
    }
  }
  const onProgress = (rows: number): void => setGauge(gauge, 'Writing rows', rows, total);
  const report = await importTable(session, { ...file, batches }, { ...importOptionsOf(input.options), onProgress });
  return [summaryOf(report), ...report.notes.map(reworded)].join('\n');
}

async function loadSql(session: Session, { path, options }: FileOnBranch, gauge: Gauge): Promise<string> {
  const size = path.endsWith('.gz') ? 0 : statSync(path).size;
  async function* pieces(): AsyncGenerator<string> {
    let read = 0;
    for await (const piece of readText(path, options.encoding)) {
      setGauge(gauge, 'Running SQL', read, size);
      read += piece.length;
      yield piece;
    }
  }
  const { summary, notes } = await loadDump(session, pieces());
  return [summary, ...notes].join('\n');
}

async function refuseBomb({ path, options }: FileOnBranch, times: number): Promise<void> {
  const format = isSql(options) ? undefined : formatNamed(options.fileType ?? options.fileName);
  if (!(await expandsTooFar(path, format, times))) return;
  const remedy = 'Upload it as plain text, or have an administrator raise ROWHOUSE_IMPORT_EXPANSION.';
  throw new TabularError(`The file unpacks to over ${times} times its size. ${remedy}`);
}

/** Commits the file on top of the branch. No ref moves, so a failure at any point changes nothing. */
export async function stageImport(
  input: FileOnBranch & { readonly message: string; readonly gauge: Gauge; readonly mostExpansion: number },
  context: TaskContext,
): Promise<StagedChanges<string>> {
  const { gauge, options } = input;
  try {
    await refuseBomb(input, input.mostExpansion);
    return await stageChanges({ ...input, mayBranch: isSql(options) }, context, async (session) => {
      const workflow = await uploadedWorkflow(input.path, options);
      if (workflow) return storeWorkflow(session, workflow);
      const summary = await (isSql(options)
        ? loadSql(session, input, gauge)
        : loadRows(session, input, gauge, context));
      setGauge(gauge, 'Committing');
      return summary.slice(0, 10_000).toWellFormed();
    });
  } catch (error) {
    throw new PlatformError('UNPROCESSABLE', faultIn(error));
  }
}
