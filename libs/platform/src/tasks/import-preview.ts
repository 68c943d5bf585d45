import { PRIMARY_INDEX, printCreateTable, type Session, type TableSchema } from '@rowhouse/sql';
import {
  findName,
  type ImportOptions,
  importTable,
  readText,
  type SourceRow,
  type TableFile,
  textOf,
} from '@rowhouse/tabular';
import { describeType } from '@rowhouse/values';
import { isSql } from '../imports/file-options.ts';
import type { TaskContext } from '../workers/task.ts';
import { type Cell, truncate } from './cells.ts';
import { type FileOnBranch, faultIn, importOptionsOf, openRows, reworded, summaryOf } from './import.ts';
import { loadDump } from './import-dump.ts';
import { storeWorkflow, uploadedWorkflow } from './import-workflow.ts';
import { withStore } from './open.ts';
import { onBranch } from './stage-changes.ts';

const MOST_ROWS = 25_000;
const MOST_CHARACTERS = 4_000_000;
const MOST_PROBLEMS = 20;
const SHOWN_ROWS = 20;

export interface PreviewColumn {
  /** In the file. */
  readonly name: string;
  /** In the table. Null, like its type, when the import does not get as far as a table. */
  readonly tableColumn: string | null;
  readonly type: string | null;
  readonly isPrimaryKey: boolean;
  /** Every row that was tried has a value here, and no two have the same. */
  readonly isUnique: boolean;
}

export interface ImportPreview {
  /** False if only the start of the file was tried. */
  readonly isWhole: boolean;
  readonly isWorkflow?: boolean;
  /** Null if there are problems. */
  readonly summary: string | null;
  readonly problems: readonly string[];
  readonly notes: readonly string[];
  readonly columns: readonly PreviewColumn[];
  readonly rows: readonly Cell[][];
  /** The CREATE TABLE of the table that the rows go to. */
  readonly schema: string | null;
}

const NOTHING: ImportPreview = {
  isWhole: true,
  summary: null,
  problems: [],
  notes: [],
  columns: [],
  rows: [],
  schema: null,
};

type Trial = <T>(work: (session: Session) => Promise<T>) => Promise<T>;

const cellText = (cell: SourceRow['cells'][number]): Cell =>
  cell === null || cell === undefined ? null : textOf(cell);

/** The rows before any fault in the file's form, which is then its one problem. */
async function startOf(file: TableFile): Promise<{ rows: SourceRow[]; isWhole: boolean; fault?: string }> {
  const rows: SourceRow[] = [];
  let characters = 0;
  try {
    for await (const batch of file.batches()) {
      for (const row of batch) {
        if (rows.length === MOST_ROWS || characters > MOST_CHARACTERS) return { rows, isWhole: false };
        for (const cell of row.cells) characters += (cellText(cell)?.length ?? 0) + 1;
        rows.push(row);
      }
    }
    return { rows, isWhole: true };
  } catch (error) {
    return { rows, isWhole: false, fault: faultIn(error) };
  }
}

function columnsOf(file: TableFile, rows: readonly SourceRow[], { renames = {} }: ImportOptions, schema?: TableSchema) {
  const names = schema?.columns.map(({ name }) => name) ?? [];
  const key = schema?.indexes.find(({ name }) => name === PRIMARY_INDEX)?.columns ?? [];
  const filled = rows.filter(({ cells }) => cells.some(Boolean));
  return file.columns.map((name, at): PreviewColumn => {
    const position = findName(
      names,
      Object.entries(renames).find(([from]) => findName(file.columns, from) === at)?.[1] ?? name,
    );
    const column = schema?.columns[position];
    const values = new Set(filled.map(({ cells }) => cellText(cells[at])));
    return {
      name,
      tableColumn: column?.name ?? null,
      type: column ? describeType(column.type) : null,
      isPrimaryKey: key.includes(position),
      isUnique: values.size === filled.length && !values.has(null),
    };
  });
}

async function previewRows(input: FileOnBranch, trial: Trial): Promise<ImportPreview> {
  const [whole, options] = [await openRows(input), importOptionsOf(input.options)];
  const { rows, isWhole, fault } = await startOf(whole);
  const file = {
    ...whole,
    async *batches() {
      yield rows;
    },
  };
  const problems = fault ? [fault] : [];
  let schema: TableSchema | undefined;
  const attempt = (more: Partial<ImportOptions>) =>
    trial(async (session) => {
      try {
        return await importTable(session, file, { ...options, ...more });
      } finally {
        schema = session.context.catalog.database().table(options.table)?.schema;
      }
    });

  const report = await attempt({}).catch(async (error: unknown) => {
    problems.push(faultIn(error));
    // The first fault is best told by the import that stops at it, and the others only by one that goes on.
    const others: string[] = [];
    const onBadRow = (message: string): void => {
      if (others.push(reworded(message)) === MOST_PROBLEMS) throw error;
    };
    await attempt({ onBadRow }).catch(faultIn);
    problems.push(...others.slice(1));
  });
  const shown = rows.slice(0, SHOWN_ROWS).map(({ cells }) => file.columns.map((_, at) => cellText(cells[at])));
  truncate(shown, 1000);
  return {
    isWhole,
    summary: report && problems.length === 0 ? summaryOf(report) : null,
    problems,
    notes: (report ?? file).notes.map(reworded),
    columns: columnsOf(file, rows, options, schema),
    rows: shown,
    schema: schema ? printCreateTable(options.table, schema) : null,
  };
}

/** Runs the import itself on the start of the file, so that it finds what the import would. A fault is an outcome. */
export function previewFile(input: FileOnBranch, context: TaskContext): Promise<ImportPreview> {
  return withStore(input, async (store) => {
    const trial: Trial = (work) => onBranch(store, input, context, work);
    try {
      const workflow = await uploadedWorkflow(input.path, input.options);
      if (workflow)
        return { ...NOTHING, isWorkflow: true, summary: await trial((session) => storeWorkflow(session, workflow)) };
      if (!isSql(input.options)) return await previewRows(input, trial);
      const pieces = readText(input.path, input.options.encoding);
      return { ...NOTHING, ...(await trial((session) => loadDump(session, pieces, MOST_CHARACTERS))) };
    } catch (error) {
      return { ...NOTHING, problems: [faultIn(error)] };
    }
  });
}
