import { createWriteStream, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { BulkWriter, LocalStore } from '@rowhouse/chunks';
import {
  formatNamed,
  type ImportMode,
  type ImportOptions,
  importTable,
  inferTable,
  openTableFile,
  readText,
  type TableFile,
} from '@rowhouse/tabular';
import { createEngine, openSnapshotSource, type Repository } from '@rowhouse/versioned-sql';
import { type CommandLine, command, UsageError } from '../terminal/command.ts';
import { counted, print, printable, remark, showProgress } from '../terminal/output.ts';
import { openRepository } from './local-engine.ts';

const MODES: Readonly<Record<string, ImportMode>> = {
  'create-table': 'create',
  'update-table': 'update',
  'append-table': 'append',
  'replace-table': 'replace',
};

/** Each large import adds a table file, in which every later read may have to look. Small ones go to the journal. */
const LARGE_FILE_BYTES = 16 * 2 ** 20;

async function wholeText(path: string | undefined): Promise<string | undefined> {
  if (path === undefined) return undefined;
  let text = '';
  for await (const piece of readText(path)) text += piece;
  return text;
}

async function readRenames(path: string | undefined): Promise<Record<string, string> | undefined> {
  const text = await wholeText(path);
  if (text === undefined) return undefined;
  try {
    const renames = JSON.parse(text);
    if (!Array.isArray(renames) && Object.values(renames).every((name) => typeof name === 'string')) return renames;
  } catch {
    // Reported below, with JSON of the wrong shape.
  }
  throw new Error(`${path} is not a mapping. Write it as {"name in the file": "name in the table"}.`);
}

function openFile(path: string, line: CommandLine): Promise<TableFile> {
  const type = line.value('file-type');
  return openTableFile(path, {
    format: type === undefined ? undefined : formatNamed(type),
    encoding: line.value('encoding'),
    delimiter: line.value('delim')?.replace('\\t', '\t'),
    columns: line.list('columns'),
    noHeader: line.has('no-header'),
    sheet: line.value('sheet'),
  });
}

/** Works on a root of its own, and makes that the repository's only at the end. So a failure, or a kill, changes nothing. */
async function importWhole(
  repository: Repository,
  file: TableFile,
  options: ImportOptions,
  { checksKeys, isLarge }: { readonly checksKeys: boolean; readonly isLarge: boolean },
): Promise<void> {
  const { name, store, startingRevision: revision } = repository;
  const root = store.root();
  using bulk = isLarge && store instanceof LocalStore ? new BulkWriter(store) : undefined;
  const source = openSnapshotSource({ name, store: bulk ?? store, root, revision, writable: true });
  const engine = createEngine(source, {
    variables: { foreign_key_checks: Number(checksKeys), dolt_allow_commit_conflicts: 1 },
  });
  try {
    const { rows, added, modified, unchanged, skipped, notes } = await importTable(
      engine.openSession({ database: name }),
      file,
      options,
    );
    bulk?.finish();
    store.commit(source.repository.latest.refs.address, root);
    await store.flush();
    notes.forEach(remark);
    print(`Rows Processed: ${rows}, Additions: ${added}, Modifications: ${modified}, Had No Effect: ${unchanged}`);
    print(...(skipped > 0 ? [`Lines skipped: ${skipped}`] : []), 'Import completed successfully.');
  } finally {
    await engine.close();
  }
  if (store instanceof LocalStore && store.wantsCollection) await repository.garbage.collect({ effort: 'shallow' });
}

export const tableImport = command(
  `rowhouse table import -c | -u | -a | -r [options] TABLE [FILE]

Reads CSV, TSV, PSV, JSON, JSONL, YAML, XLSX or Parquet; or CSV from standard input. A failed import changes nothing.

  -c, --create-table    Make the table, with types that fit the whole file
  -u, --update-table    Change the rows whose keys are in the file, and add the rest
  -a, --append-table    Only add rows
  -r, --replace-table   Keep the table's definition, and replace all its rows
  -f, --force           With -c, replace a table of that name
  --pk COLUMNS          The new table's primary key
  -s, --schema FILE     SQL that creates the table
  --all-text            Make every column of the new table text
  --dry-run             With -c, only print the definition
  -m, --map FILE        JSON that renames the file's columns
  --continue            Report and skip rows that cannot be stored
  --quiet               Do not report them
  --disable-fk-checks
  --file-type FORMAT    Where the file's name does not say
  --delim TEXT          Where the file does not make it plain
  --encoding NAME       Of text that is neither UTF-8 nor UTF-16, as windows-1252
  --decimal MARK        point or comma, where 1.234 could be either
  --date-order ORDER    dmy or mdy, where 01/02/2024 could be either
  --sheet NAME          In a workbook with several
  --no-header           The first row is data
  --columns NAMES       In place of the header's`,
  async (line) => {
    const [table, given] = line.expect(process.stdin.isTTY ? 2 : 1, 2);
    const modes = Object.keys(MODES).filter((option) => line.has(option));
    if (modes.length !== 1) throw new UsageError('Choose one of -c, -u, -a and -r.');
    const stray = ['force', 'pk', 'schema', 'all-text', 'dry-run'].find(
      (option) => line.has(option) && !line.has('create-table'),
    );
    if (stray) throw new UsageError(`--${stray} is for a new table, with -c.`);
    if (line.has('schema') && (line.has('pk') || line.has('all-text')))
      throw new UsageError('The schema states the key and the types itself.');
    const options: ImportOptions = {
      table,
      mode: line.has('force') ? 'overwrite' : MODES[modes[0]],
      primaryKey: line.list('pk'),
      allText: line.has('all-text'),
      schema: await wholeText(line.value('schema')),
      renames: await readRenames(line.value('map')),
      decimalMark: line.choice('decimal', ['point', 'comma']),
      dateOrder: line.choice('date-order', ['dmy', 'mdy']),
      onBadRow: line.has('continue') ? (message) => line.has('quiet') || remark(message) : undefined,
      onProgress: (rows) => showProgress(`Imported ${counted(rows, 'row')}`),
    };

    await using engine = await openRepository(line.has('dry-run') ? 'read' : 'write');
    // The file is read twice, which a pipe cannot be.
    const spool = given === undefined || given === '-' ? mkdtempSync(join(tmpdir(), 'rowhouse-')) : undefined;
    try {
      const path = spool ? join(spool, 'input.csv') : given;
      if (spool) await pipeline(process.stdin, createWriteStream(path));
      showProgress('Reading the file');
      const file = await openFile(path, line);
      if (line.has('dry-run')) print(printable(options.schema ?? `${await inferTable(file, options)};`));
      else
        await importWhole(engine.repository, file, options, {
          checksKeys: !line.has('disable-fk-checks'),
          isLarge: statSync(path).size > LARGE_FILE_BYTES,
        });
    } finally {
      if (spool) rmSync(spool, { recursive: true });
    }
  },
);
