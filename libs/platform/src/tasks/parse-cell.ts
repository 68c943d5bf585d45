import type { Column } from '@rowhouse/history';
import { Engine, MemorySource, SqlError } from '@rowhouse/sql';
import { formatType, type Value } from '@rowhouse/values';
import { PlatformError } from '../errors.ts';
import { type Cell, isBinary } from './cells.ts';

/** Reads what a user typed as an INSERT would, by doing one, so that the two can never disagree. */
export async function parseCell(column: Column, cell: Cell): Promise<Value> {
  const engine = new Engine({ source: new MemorySource() });
  try {
    const session = engine.openSession();
    await session.query(`CREATE DATABASE d; USE d; CREATE TABLE t (value ${formatType(column.type)})`);
    const isHex = cell !== null && isBinary(column.type) && /^0x([0-9a-f]{2})*$/i.test(cell);
    await session.query('INSERT INTO t VALUES (?)', [isHex ? Buffer.from(cell.slice(2), 'hex') : cell]);
    return (await session.query('SELECT value FROM t')).rows[0][0];
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    throw new PlatformError('VALIDATION_FAILED', `That value does not fit the column ${column.name}: ${error.message}`);
  } finally {
    await engine.close();
  }
}
