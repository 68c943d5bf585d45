import { type Database, Engine, type KeyRange, projectedBatches, type Table } from '@rowhouse/sql';
import { BIGINT, DEFAULT_COLLATION, type Row } from '@rowhouse/values';

const LAST = 10_000_000;
const EVERYTHING: KeyRange = { low: [], lowInclusive: true, high: [], highInclusive: true };

/** The index: only the rows within the ranges are ever made. An empty bound is open, and NULL sorts first. */
function* squaresIn(ranges: readonly KeyRange[], reverse: boolean): Generator<Row> {
  for (const { low, lowInclusive, high, highInclusive } of reverse ? ranges.toReversed() : ranges) {
    const first = Math.max(1, Number(low[0] ?? 0) + (lowInclusive ? 0 : 1));
    const last = high.length === 0 ? LAST : Math.min(LAST, Number(high[0]) - (highInclusive ? 0 : 1));
    for (let step = 0; step <= last - first; step++) {
      const n = reverse ? last - step : first + step;
      yield [n, n * n];
    }
  }
}

const squares: Table = {
  name: 'squares',
  schema: {
    columns: ['n', 'square'].map((name) => ({ name, type: BIGINT, nullable: false })),
    indexes: [{ name: 'PRIMARY', columns: [0], unique: true }],
    checks: [],
    collation: DEFAULT_COLLATION,
  },
  rowCount: () => LAST,
  prepareScan:
    ({ columns, reverse = false }) =>
    ({ ranges = [EVERYTHING] }) =>
      projectedBatches(squaresIn(ranges, reverse), columns),
};

const maths: Database = {
  name: 'maths',
  collation: () => DEFAULT_COLLATION,
  tableNames: () => ['squares'],
  table: (name) => (name.toLowerCase() === 'squares' ? squares : undefined),
};

const engine = new Engine({
  source: {
    connect: () => ({
      databaseNames: () => ['maths'],
      database: (name) => (name.toLowerCase() === 'maths' ? maths : undefined),
    }),
  },
});
const { rows } = await engine
  .openSession()
  .query('SELECT square FROM maths.squares WHERE n < 1000 ORDER BY n DESC LIMIT 2');
console.log(rows.join(' '));
