// The application database as lines of JSON: `{table, columns}`, then an array of text or null for each row.
// Being rows and not files, they can be restored to another kind of server than they came from.
import type { Connection } from 'mariadb';

/** Migrations make the first anew, and the second lists unfinished pushes, which a backup leaves out. */
const LEFT_OUT = ['migration', 'upload'];
const BATCH_CHARACTERS = 1_000_000;
const BATCH_ROWS = 500;

export async function* dumpRecords(connection: Connection): AsyncGenerator<string> {
  const tables: string[][] = await connection.query({ sql: 'SHOW TABLES', rowsAsArray: true });
  for (const [table] of tables.filter(([name]) => !LEFT_OUT.includes(name.toLowerCase()))) {
    const name = connection.escapeId(table);
    const described: { Field: string }[] = await connection.query(`SHOW COLUMNS FROM ${name}`);
    yield `${JSON.stringify({ table, columns: described.map(({ Field }) => Field) })}\n`;
    const rows = connection.queryStream({
      sql: `SELECT * FROM ${name}`,
      rowsAsArray: true,
      typeCast: (field) => field.string(),
    });
    for await (const row of rows) yield `${JSON.stringify(row)}\n`;
  }
}

/** Splits at line feeds alone. Node's own reader also splits at U+2028, which JSON leaves as it is in users' text. */
async function* linesOf(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let unfinished = '';
  for await (const piece of pieces) {
    const lines = piece.split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    yield* lines;
  }
}

export async function loadRecords(connection: Connection, text: AsyncIterable<string>): Promise<void> {
  let insert = '';
  let batch: string[] = [];
  let characters = 0;
  async function flush(): Promise<void> {
    if (batch.length > 0) await connection.query(insert + batch.join());
    batch = [];
    characters = 0;
  }
  await connection.query('SET foreign_key_checks = 0');
  await connection.beginTransaction();
  for await (const line of linesOf(text)) {
    const item: (string | null)[] | { table: string; columns: string[] } = JSON.parse(line);
    if (Array.isArray(item)) {
      batch.push(`(${item.map((cell) => connection.escape(cell))})`);
      characters += line.length;
      if (characters > BATCH_CHARACTERS || batch.length === BATCH_ROWS) await flush();
    } else {
      await flush();
      insert = `INSERT INTO ${connection.escapeId(item.table)} (${item.columns.map((column) => connection.escapeId(column))}) VALUES `;
    }
  }
  await flush();
  await connection.commit();
}
