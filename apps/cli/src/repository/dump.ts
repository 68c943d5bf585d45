import { join } from 'node:path';
import { quoteName } from '@rowhouse/sql';
import { exportQuery, formatNamed, writeSqlDump } from '@rowhouse/tabular';
import { command } from '../terminal/command.ts';
import { counted, refuseToOverwrite, remark, showProgress, writeFileWhole } from '../terminal/output.ts';
import { openRepository } from './local-engine.ts';
import { tableNames } from './tables.ts';

const dumpCommand = command(
  `rowhouse dump [options]

Writes the working set as SQL that MySQL loads too, or as a file for each table.

  -r, --result-format FORMAT  sql (default), csv, tsv, psv, json, jsonl or parquet
  --file-name FILE            For SQL (default: doltdump.sql)
  -d, --directory FOLDER      For the others (default: doltdump)
  -f, --force                 Replace files that exist
  --schema-only               No rows
  --batch                     Many rows to an INSERT (default)
  --no-batch                  An INSERT for each row
  --no-create-db              No CREATE DATABASE or USE`,
  async (line) => {
    line.expect(0);
    const type = line.value('result-format') ?? 'sql';
    await using engine = await openRepository('read');
    if (type === 'sql') {
      const path = line.value('file-name') ?? (line.has('schema-only') ? 'doltdump_schema_only.sql' : 'doltdump.sql');
      refuseToOverwrite(path, line.has('force'));
      await writeFileWhole(path, (output) =>
        writeSqlDump(engine.session, output, {
          createDatabase: !line.has('no-create-db'),
          rows: line.has('schema-only') ? 'none' : line.has('no-batch') ? 'single' : 'batched',
          onTable: (table) => showProgress(`Writing ${table}`),
        }),
      );
      return remark(`Successfully exported data to ${path}.`);
    }
    const [format, folder] = [formatNamed(type), line.value('directory') ?? 'doltdump'];
    // A table's name may hold a slash, and must not lead out of the folder.
    const pathOf = (table: string): string => join(folder, `${table.replace(/[%/\\]/g, encodeURIComponent)}.${format}`);
    const tables = await tableNames(engine);
    for (const table of tables) refuseToOverwrite(pathOf(table), line.has('force'));
    for (const table of tables) {
      await writeFileWhole(pathOf(table), (output) =>
        exportQuery(engine.session, `SELECT * FROM ${quoteName(table)}`, format, output),
      );
    }
    remark(`Successfully exported ${counted(tables.length, 'table')} to ${folder}.`);
  },
);

/** Dolt spells --file-name as -fn too, which would otherwise read as two options. */
export const dump = (words: string[]): Promise<void> =>
  dumpCommand(words.map((word) => (word === '-fn' ? '--file-name' : word)));
