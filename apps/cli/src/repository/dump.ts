import { join } from 'node:path';
import { quoteName, quoteString, type StoredObject } from '@rowhouse/sql';
import { exportQuery, formatNamed, type Output } from '@rowhouse/tabular';
import { type CommandLine, command } from '../terminal/command.ts';
import { counted, refuseToOverwrite, remark, showProgress, writeFileWhole } from '../terminal/output.ts';
import { type LocalEngine, openRepository } from './local-engine.ts';
import { tableNames, writeTableSql } from './tables.ts';

/** A view after the views that it names. Naming one by chance, as a column's, only moves it later. */
function inDependencyOrder(views: readonly StoredObject[]): StoredObject[] {
  const [ordered, visited] = [[] as StoredObject[], new Set<StoredObject>()];
  const visit = (view: StoredObject): void => {
    if (visited.has(view)) return;
    visited.add(view);
    const words = new Set(view.definition.toLowerCase().match(/`[^`]+`|[\w$]+/g));
    for (const other of views)
      if ([other.name, quoteName(other.name)].some((name) => words.has(name.toLowerCase()))) visit(other);
    ordered.push(view);
  };
  views.forEach(visit);
  return ordered;
}

function objectSql({ kind, name, definition, sqlMode }: StoredObject): string {
  let delimiter = ';;';
  while (definition.includes(delimiter)) delimiter += ';';
  const drop = `DROP ${kind.toUpperCase()} IF EXISTS ${quoteName(name)};`;
  const create = `DELIMITER ${delimiter}\n${definition.replace(/;\s*$/, '')}\n${delimiter}\nDELIMITER ;`;
  return `${drop}\nSET SQL_MODE=${quoteString(sqlMode)};\n${create}\n`;
}

async function writeSqlDump(engine: LocalEngine, line: CommandLine, output: Output): Promise<void> {
  const database = engine.session.context.catalog.database();
  const name = quoteName(database.name);
  if (!line.has('no-create-db')) await output(`CREATE DATABASE IF NOT EXISTS ${name};\nUSE ${name};\n`);
  await output(`SET NAMES utf8mb4;
SET @OLD_SQL_MODE=@@SQL_MODE, @OLD_TIME_ZONE=@@TIME_ZONE, @OLD_FOREIGN_KEY_CHECKS=@@FOREIGN_KEY_CHECKS;
SET SQL_MODE='NO_AUTO_VALUE_ON_ZERO', TIME_ZONE='+00:00', FOREIGN_KEY_CHECKS=0;\n`);
  await engine.session.query("SET time_zone = '+00:00'");
  for (const table of await tableNames(engine)) {
    showProgress(`Writing ${table}`);
    await writeTableSql(
      engine,
      table,
      output,
      line.has('schema-only') ? 'none' : line.has('no-batch') ? 'single' : 'batched',
    );
  }
  // Triggers come after the rows, which must not fire them a second time.
  for (const kind of ['function', 'procedure', 'view', 'trigger', 'event'] as const) {
    const objects = database.objects?.(kind) ?? [];
    for (const object of kind === 'view' ? inDependencyOrder(objects) : objects) await output(objectSql(object));
  }
  await output('SET SQL_MODE=@OLD_SQL_MODE, TIME_ZONE=@OLD_TIME_ZONE, FOREIGN_KEY_CHECKS=@OLD_FOREIGN_KEY_CHECKS;\n');
}

const dumpCommand = command(
  `rowhouse dump [options]

Writes the working set as SQL that MySQL loads too, or as a file for each table.

  -r, --result-format FORMAT  sql (default), csv, tsv, psv, json, jsonl or parquet
  --file-name FILE            For SQL (default: doltdump.sql)
  -d, --directory FOLDER      For the others (default: doltdump)
  -f, --force                 Replace files that exist
  --schema-only               No rows
  --no-batch                  An INSERT for each row
  --no-create-db              No CREATE DATABASE or USE`,
  async (line) => {
    line.expect(0);
    const type = line.value('result-format') ?? 'sql';
    await using engine = await openRepository('read');
    if (type === 'sql') {
      const path = line.value('file-name') ?? (line.has('schema-only') ? 'doltdump_schema_only.sql' : 'doltdump.sql');
      refuseToOverwrite(path, line.has('force'));
      await writeFileWhole(path, (output) => writeSqlDump(engine, line, output));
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
