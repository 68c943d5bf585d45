import type { Table, TableSchema, TableWriter } from '@rowhouse/sql';
import { addIntegers, type Integer, remainderOfIntegers, subtractIntegers } from '@rowhouse/values';
import { notSupported } from '../errors.ts';

/** An AUTO_INCREMENT column. A seed or step other than 1 is kept with its declared type. */
export interface Identity {
  readonly position: number;
  readonly seed: number;
  readonly step: number;
}

export function identityOf({ columns }: TableSchema): Identity | undefined {
  const position = columns.findIndex(({ autoIncrement }) => autoIncrement);
  if (position < 0) return undefined;
  const [, seed = 1, step = 1] = /identity\((\d+),(\d+)\)/.exec(columns[position].type.declared ?? '') ?? [];
  return { position, seed: Number(seed), step: Number(step) };
}

export function checkedIdentity(seed: number, step: number): Omit<Identity, 'position'> {
  if (seed < 0 || step < 1) throw notSupported('An IDENTITY that counts down, or from below 0,');
  return { seed, step };
}

export function nextIdentity({ seed, step }: Identity, table: Table, writer: TableWriter): Integer {
  // AUTO_INCREMENT begins at 1, so a 0 leaves no trace in it.
  if (seed === 0 && table.nextAutoIncrement?.() === 1 && table.rowCount?.() === 0) return 0;
  const least = writer.takeAutoIncrement();
  if (step === 1 && least >= seed) return least;
  const past = remainderOfIntegers(subtractIntegers(least, seed), step);
  const value = least <= seed ? seed : past === 0 ? least : addIntegers(least, subtractIntegers(step, past));
  writer.passAutoIncrement(value);
  return value;
}
