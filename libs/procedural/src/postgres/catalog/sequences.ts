// A sequence's last value is a row of an ordinary table, so it is versioned. The value is part of the row's key: two
// transactions or branches that both advance it add different rows, which merge, and the furthest one counts.
import { type Database, PRIMARY_INDEX, type StatementContext, type Table, type TableSchema } from '@rowhouse/sql';
import { editorOf } from '@rowhouse/sql/extension';
import { BIGINT, BOOLEAN, DEFAULT_COLLATION, type Integer, type Row, toInteger, varchar } from '@rowhouse/values';
import { fail } from '../errors.ts';
import type { SequenceOptions } from '../syntax/ast.ts';
import { quoteIdentifier } from '../syntax/names.ts';
import { definitionOf, objectsNamed } from './objects.ts';

export const SEQUENCES_TABLE = 'rowhouse_sequences';
const SCHEMA: TableSchema = {
  columns: [
    { name: 'name', type: varchar(64), nullable: false },
    { name: 'last_value', type: BIGINT, nullable: false },
    { name: 'is_called', type: BOOLEAN, nullable: false },
  ],
  indexes: [{ name: PRIMARY_INDEX, columns: [0, 1], unique: true }],
  checks: [],
  collation: DEFAULT_COLLATION,
};

export interface Sequence {
  next(): Integer;
  /** With `isCalled` false, the next value is this one. */
  set(value: Integer, isCalled: boolean): void;
}

export type Limits = Required<Pick<SequenceOptions, 'increment' | 'minimum' | 'maximum' | 'start' | 'cycles'>>;

export function limitsOf({ increment = 1n, type, ...given }: SequenceOptions): Limits {
  const greatest = 2n ** (type?.name === 'int2' ? 15n : type?.name === 'int4' ? 31n : 63n) - 1n;
  const {
    minimum = increment > 0 ? 1n : -greatest - 1n,
    maximum = increment > 0 ? greatest : -1n,
    cycles = false,
  } = given;
  const { start = increment > 0 ? minimum : maximum } = given;
  if (increment === 0n) fail('22023', 'INCREMENT must not be zero');
  if (minimum >= maximum || maximum > greatest || minimum < -greatest - 1n)
    fail('22023', `MINVALUE (${minimum}) must be less than MAXVALUE (${maximum}), and both must fit the type`);
  if (start < minimum || start > maximum)
    fail('22023', `START value (${start}) must lie between MINVALUE (${minimum}) and MAXVALUE (${maximum})`);
  return { increment, minimum, maximum, start, cycles };
}

export function sequenceText(name: string, { increment, minimum, maximum, start, cycles }: Limits): string {
  return `CREATE SEQUENCE ${quoteIdentifier(name)} INCREMENT ${increment} MINVALUE ${minimum} MAXVALUE ${maximum} START ${start}${cycles ? ' CYCLE' : ''}`;
}

interface HandedOut {
  readonly definition: string;
  readonly value: bigint;
  /** The session, and the statement of its client, that took it. */
  readonly taker: string;
}

/** What each server has handed out, so that neither a rollback nor another transaction repeats a value. */
const handedOut = new WeakMap<object, Map<string, HandedOut>>();

function memoryOf({ server }: StatementContext): Map<string, HandedOut> {
  const memory = handedOut.get(server) ?? new Map();
  handedOut.set(server, memory);
  return memory;
}

/** Branches of one database share it, as they share AUTO_INCREMENT. */
const memoryKey = (database: Database, name: string): string => `${database.name.split('/')[0]}.${name}`.toLowerCase();

function storedRows(table: Table | undefined, name: string): Row[] {
  const ranges = [{ low: [name], lowInclusive: true, high: [name], highInclusive: true }];
  return table ? [...table.prepareScan({ columns: [0, 1, 2], index: table.schema.indexes[0] })({ ranges })].flat() : [];
}

/** Without a row, the sequence starts anew. */
export function storeState(
  database: Database,
  name: string,
  row: Row | undefined,
  context: StatementContext,
  stale = storedRows(database.table(SEQUENCES_TABLE), name),
): void {
  if (!database.table(SEQUENCES_TABLE)) editorOf(database).createTable(SEQUENCES_TABLE, SCHEMA);
  const table = database.table(SEQUENCES_TABLE) as Table;

  const writer = table.openWriter?.() ?? fail('25006', 'cannot change a sequence in a read-only database');
  for (const old of stale) writer.delete(old);
  if (row) writer.insert(row);
  memoryOf(context).delete(memoryKey(database, name));
}

function ownSequence(
  name: string,
  definition: string,
  { increment, minimum, maximum, start, cycles }: Limits,
  database: Database,
  context: StatementContext,
): Sequence {
  const key = memoryKey(database, name);
  return {
    next() {
      const known = memoryOf(context).get(key);
      const table = database.table(SEQUENCES_TABLE);
      const taker = `${context.connectionId} ${context.statementId}`;
      // A scan after each write is slow, and within one statement the row that it last wrote is the only one.
      const own =
        known?.taker === taker
          ? table?.openWriter?.().findDuplicate(table.schema.indexes[0], [name, toInteger(known.value), 1])
          : undefined;
      const rows = own ? [own] : storedRows(table, name);
      const stored = rows.map(([, last, isCalled]) => BigInt(last as Integer) + (isCalled ? increment : 0n));
      const candidates = known?.definition === definition ? [...stored, known.value + increment] : stored;
      let value = candidates.length === 0 ? start : candidates.reduce((a, b) => (a < b === increment > 0 ? b : a));
      if (value < minimum || value > maximum) {
        if (!cycles)
          fail(
            '2200H',
            `nextval: reached ${increment > 0 ? 'maximum' : 'minimum'} value of sequence "${name}" (${increment > 0 ? maximum : minimum})`,
          );
        value = increment > 0 ? minimum : maximum;
      }
      storeState(database, name, [name, toInteger(value), 1], context, rows);
      memoryOf(context).set(key, { definition, value, taker });
      return toInteger(value);
    },
    set(value, isCalled) {
      if (value < minimum || value > maximum)
        fail('22003', `setval: value ${value} is out of bounds for sequence "${name}" (${minimum}..${maximum})`);
      storeState(database, name, [name, value, Number(isCalled)], context);
    },
  };
}

/** The name that PostgreSQL would give the sequence of a table's AUTO_INCREMENT column. */
export function counterName({ name, schema }: Table): string | undefined {
  const column = schema.columns.find(({ autoIncrement }) => autoIncrement);
  return column && `${name}_${column.name}_seq`;
}

export function findCounter(name: string, database: Database): Table | undefined {
  return database
    .tableNames()
    .filter((table) => name.startsWith(`${table}_`))
    .map((table) => database.table(table) as Table)
    .find((table) => counterName(table) === name);
}

export function findSequence(name: string, context: StatementContext): Sequence {
  const database = context.catalog.database();
  const [stored] = objectsNamed('sequence', name, context);
  const table = stored
    ? undefined
    : (findCounter(name, database) ?? fail('42P01', `relation "${name}" does not exist`));
  context.catalog.require('INSERT', database.name, table?.name ?? name);
  if (!table)
    return ownSequence(stored.name, stored.definition, limitsOf(definitionOf(stored).options), database, context);
  const writer = () => table.openWriter?.() ?? fail('25006', 'cannot change a sequence in a read-only database');
  return {
    next: () => writer().takeAutoIncrement(),
    // A counter never goes back.
    set: (value, isCalled) => writer().passAutoIncrement(isCalled ? value : toInteger(BigInt(value) - 1n)),
  };
}
