import { quoteName, quoteString, type Session, type StoredObject } from '@rowhouse/sql';
import { writeQuery } from './export-rows.ts';
import { insertWriter, type Output } from './row-writers.ts';

/** Many rows to an INSERT, one each, or none at all. */
export type DumpedRows = 'batched' | 'single' | 'none';

export interface DumpOptions {
  readonly rows?: DumpedRows;
  /** Start with CREATE DATABASE and USE. */
  readonly createDatabase?: boolean;
  /** Only this table, and no views or stored programs. */
  readonly table?: string;
  readonly onTable?: (table: string) => void;
}

/** The names of the columns that an INSERT can fill, quoted and joined. */
export function fillableColumns(session: Session, name: string): string {
  const { columns } = session.context.catalog.table({ name }).table.schema;
  return columns.flatMap((column) => (column.generated ? [] : quoteName(column.name))).join(', ');
}

/** The statements that make the table again. Returns how many rows it has. */
export async function writeTableSql(
  session: Session,
  table: string,
  output: Output,
  rows: DumpedRows,
): Promise<number> {
  const name = quoteName(table);
  const [[, definition]] = (await session.query(`SHOW CREATE TABLE ${name}`)).rows;
  await output(`DROP TABLE IF EXISTS ${name};\n${definition};\n`);
  if (rows === 'none') return 0;
  const query = `SELECT ${fillableColumns(session, table)} FROM ${name}`;
  return writeQuery(session, query, (columns) => insertWriter(table, columns, rows === 'batched'), output);
}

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

/** Writes the session's database as SQL that MySQL loads too. It leaves the session's time zone at UTC. */
export async function writeSqlDump(session: Session, output: Output, options: DumpOptions = {}): Promise<void> {
  const database = session.context.catalog.database();
  const name = quoteName(database.name);
  if (options.createDatabase) await output(`CREATE DATABASE IF NOT EXISTS ${name};\nUSE ${name};\n`);
  await output(`SET NAMES utf8mb4;
SET @OLD_SQL_MODE=@@SQL_MODE, @OLD_TIME_ZONE=@@TIME_ZONE, @OLD_FOREIGN_KEY_CHECKS=@@FOREIGN_KEY_CHECKS;
SET SQL_MODE='NO_AUTO_VALUE_ON_ZERO', TIME_ZONE='+00:00', FOREIGN_KEY_CHECKS=0;\n`);
  await session.query("SET time_zone = '+00:00'");
  const listed = (await session.query('SHOW FULL TABLES')).rows.filter(([, type]) => type === 'BASE TABLE');
  for (const table of options.table === undefined ? listed.map(([table]) => String(table)) : [options.table]) {
    options.onTable?.(table);
    await writeTableSql(session, table, output, options.rows ?? 'batched');
  }
  // Triggers come after the rows, which must not fire them a second time.
  for (const kind of ['function', 'procedure', 'view', 'trigger', 'event'] as const) {
    const objects = (options.table === undefined && database.objects?.(kind)) || [];
    for (const object of kind === 'view' ? inDependencyOrder(objects) : objects) await output(objectSql(object));
  }
  await output('SET SQL_MODE=@OLD_SQL_MODE, TIME_ZONE=@OLD_TIME_ZONE, FOREIGN_KEY_CHECKS=@OLD_FOREIGN_KEY_CHECKS;\n');
}
