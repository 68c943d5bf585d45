import { addIntegers, type Integer } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import {
  projectedBatches,
  type Scan,
  type ScanShape,
  type Table,
  type TableSchema,
  type TableWriter,
} from '../source/index.ts';
import type { TableData } from './table-data.ts';
import type { Transaction } from './transaction.ts';

export class MemoryTable implements Table {
  readonly name: string;
  readonly schema: TableSchema;
  readonly #transaction: Transaction;
  readonly #databaseKey: string;
  readonly #key: string;

  constructor(transaction: Transaction, databaseKey: string, data: TableData) {
    this.name = data.name;
    this.schema = data.schema;
    this.#transaction = transaction;
    this.#databaseKey = databaseKey;
    this.#key = data.name.toLowerCase();
  }

  #find(): TableData | undefined {
    const data = this.#transaction.snapshot.get(this.#databaseKey)?.tables.get(this.#key);
    return data?.schema === this.schema ? data : undefined;
  }

  #data(): TableData {
    const data = this.#find();
    if (!data) throw new SqlError(1412, 'Table definition has changed, please retry transaction');
    return data;
  }

  isCurrent(): boolean {
    return this.#find() !== undefined;
  }

  prepareScan({ columns, index, reverse }: ScanShape): Scan {
    return ({ ranges, expectedRows }) =>
      projectedBatches(this.#data().rows(index, ranges, reverse), columns, expectedRows);
  }

  rowCount(): number {
    return this.#data().size;
  }

  nextAutoIncrement(): Integer {
    return this.#data().counters.autoIncrement;
  }

  openWriter(): TableWriter {
    const writable = (): TableData => this.#transaction.writableTable(this.#databaseKey, this.#key);
    const { counters } = this.#data();
    return {
      findDuplicate: (index, row) => this.#data().findDuplicate(index, row),
      insert: (row) => writable().insert(row),
      update: (before, after) => writable().update(before, after),
      delete: (row) => void writable().delete(row),
      takeAutoIncrement() {
        const taken = counters.autoIncrement;
        counters.autoIncrement = addIntegers(taken, 1);
        return taken;
      },
      passAutoIncrement(used) {
        if (used >= counters.autoIncrement) counters.autoIncrement = addIntegers(used, 1);
      },
    };
  }
}
