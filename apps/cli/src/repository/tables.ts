import { quoteName, quoteString } from '@rowhouse/sql';
import { exportQuery, fillableColumns, formatNamed, type Output, writeTableSql } from '@rowhouse/tabular';
import { command, commandGroup } from '../terminal/command.ts';
import {
  counted,
  paint,
  print,
  printable,
  refuseToOverwrite,
  remark,
  toStandardOutput,
  writeFileWhole,
} from '../terminal/output.ts';
import { type LocalEngine, openRepository } from './local-engine.ts';
import { tableImport } from './table-import.ts';

export async function tableNames(engine: LocalEngine, revision?: string): Promise<string[]> {
  const rows = await engine.rows(`SHOW FULL TABLES${revision === undefined ? '' : ` AS OF ${quoteString(revision)}`}`);
  return rows.filter(({ Table_type }) => Table_type === 'BASE TABLE').map((row) => Object.values(row)[0]);
}

async function definitionOf(engine: LocalEngine, table: string): Promise<string> {
  return `${(await engine.rows(`SHOW CREATE TABLE ${quoteName(table)}`))[0]['Create Table']};`;
}

const tableExport = command(
  `rowhouse table export [options] TABLE [FILE]

Writes CSV, TSV, PSV, JSON, JSONL, Parquet or SQL, by the file's name; or CSV to standard output.

  -f, --force         Replace the file if it exists
  --file-type FORMAT  Where the file's name does not say`,
  async (line) => {
    const [table, path] = line.expect(1, 2);
    const type = line.value('file-type') ?? path ?? 'csv';
    const format = /(^|\.)sql$/i.test(type) ? 'sql' : formatNamed(type);
    if (path !== undefined) refuseToOverwrite(path, line.has('force'));
    await using engine = await openRepository('read');
    const write = (output: Output): Promise<number> =>
      format === 'sql'
        ? writeTableSql(engine.session, table, output, 'batched')
        : exportQuery(engine.session, `SELECT * FROM ${quoteName(table)}`, format, output);
    if (path === undefined) await write(toStandardOutput);
    else remark(`Successfully exported ${counted(await writeFileWhole(path, write), 'row')}.`);
  },
);

export const table = commandGroup('table', {
  import: tableImport,
  export: tableExport,
  rm: command('rowhouse table rm TABLE...', async (line) => {
    await using engine = await openRepository('write');
    await engine.rows(`DROP TABLE ${line.expect(1, Infinity).map(quoteName)}`);
  }),
  mv: command('rowhouse table mv OLD NEW', async (line) => {
    await using engine = await openRepository('write');
    await engine.rows(`RENAME TABLE ${line.expect(2).map(quoteName).join(' TO ')}`);
  }),
  cp: command('rowhouse table cp OLD NEW', async (line) => {
    const [from, to] = line.expect(2);
    await using engine = await openRepository('write');
    const list = fillableColumns(engine.session, from);
    await engine.rows(`CREATE TABLE ${quoteName(to)} LIKE ${quoteName(from)}`);
    await engine.rows(`INSERT INTO ${quoteName(to)} (${list}) SELECT ${list} FROM ${quoteName(from)}`);
  }),
});

export const ls = command(
  "rowhouse ls [-v] [REVISION]\n\n  -v, --verbose  With each table's number of rows",
  async (line) => {
    const [revision] = line.expect(0, 1);
    await using engine = await openRepository('read');
    const names = await tableNames(engine, revision);
    print(
      `${names.length === 0 ? 'No tables' : 'Tables'} in ${revision ?? 'working set'}${names.length === 0 ? '' : ':'}`,
    );
    for (const name of names) {
      const query = `SELECT COUNT(*) FROM ${quoteName(name)} AS OF ${quoteString(revision ?? 'WORKING')}`;
      const count = line.has('verbose') ? `\t${counted(Number(await engine.value(query)), 'row')}` : '';
      print(`\t ${printable(name, true)}${count}`);
    }
  },
);

export const schema = commandGroup('schema', {
  show: command('rowhouse schema show [TABLE...]', async (line) => {
    await using engine = await openRepository('read');
    for (const name of line.positional.length > 0 ? line.positional : await tableNames(engine)) {
      print(paint('bold', `${printable(name, true)} @ working`), printable(await definitionOf(engine, name)), '');
    }
  }),
});
