import { lacks, type MariaDb, Random, startMariaDb } from '@rowhouse/test-support';
import { formatValue } from '@rowhouse/values';
import { type Connection, createConnection } from 'mysql2/promise';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Engine, MemorySource, type QueryResult } from '../src/index.ts';
import { ORDERED, QueryGenerator, withLiterals, withParameters } from './query-generator.ts';

type Cells = (string | null)[][];

/** `QUERY_SEEDS=200` is the long form. MariaDB has planner bugs of its own: check a difference by hand. */
const SEEDS = Array.from({ length: Number(process.env.QUERY_SEEDS ?? 2) }, (_, at) => at + 1);
const QUERIES_PER_SEED = 150;

function cellsOf({ rows, columns }: QueryResult): Cells {
  return rows.map((row) => row.map((value, at) => (value === null ? null : formatValue(value, columns[at].type))));
}

/** MariaDB prints a decimal zero with or without its sign and scale, depending on its plan. */
function linesOf(rows: Cells, ordered: boolean): string[] {
  const lines = rows.map((row) =>
    row.map((cell) => cell?.replace(/\.0+$/, '').replace(/^-0$/, '0') ?? 'NULL').join(' | '),
  );
  return ordered ? lines : lines.sort();
}

describe.skipIf(lacks('mariadbd'))('generated queries', () => {
  let server: MariaDb;
  let peer: Connection;

  beforeAll(async () => {
    server = await startMariaDb();
    peer = await createConnection({
      host: '127.0.0.1',
      port: server.port,
      user: 'root',
      rowsAsArray: true,
      typeCast: (field) => field.string('utf8'),
    });
  }, 120_000);

  afterAll(async () => {
    await peer?.end();
    await server?.stop();
  });

  it.each(SEEDS)(
    'agree with MariaDB: as text, with parameters, run again, and out of memory (seed %i)',
    async (seed) => {
      const generator = new QueryGenerator(new Random(seed));
      const engine = new Engine({ source: new MemorySource() });
      const session = engine.openSession();
      for (const sql of [`CREATE DATABASE d${seed}`, `USE d${seed}`, ...generator.schema()]) {
        await Promise.all([session.query(sql), peer.query(sql)]);
      }
      const cramped = engine.openSession({ database: `d${seed}` });
      await cramped.query('SET query_memory_limit = 1024');

      let withRows = 0;
      for (let count = 0; count < QUERIES_PER_SEED; count++) {
        const query = generator.query();
        const sql = withLiterals(query);
        const ordered = query.startsWith(ORDERED);
        const expected = linesOf((await peer.query(sql))[0] as Cells, ordered);
        withRows += Number(expected.length > 0);
        const runs = {
          text: await session.query(sql),
          parameters: await session.query(...withParameters(query)),
          again: await session.query(...withParameters(query)),
          cramped: await cramped.query(sql),
        };
        for (const [how, result] of Object.entries(runs))
          expect(linesOf(cellsOf(result), ordered), `${how}: ${sql}`).toEqual(expected);
      }
      expect(withRows).toBeGreaterThan(QUERIES_PER_SEED / 3);
    },
    120_000,
  );
});
