import {
  collationOf,
  comparatorFor,
  Decimal,
  type Integer,
  integerRange,
  isBinary,
  isText,
  type SqlType,
  toInteger,
  type Value,
} from '@rowhouse/values';
import { comparisonType } from './comparison.ts';
import type { EvaluationContext } from './context.ts';
import { readerFor } from './convert.ts';
import type { Operand } from './expression.ts';
import { greatestDecimal, isNumber } from './numbers.ts';
import { startOfDay } from './temporal.ts';
import { sessionZone, toInstant } from './time-zone.ts';

/** A value that the column can hold, and whether the one sought lies just below it (-1), at it, or just above (1). */
export interface Probe {
  readonly value: Value;
  readonly offset: -1 | 0 | 1;
}

/** Takes a value in the comparison's type. */
type Locator = (sought: NonNullable<Value>) => Probe;

const GREATEST_FLOAT = 3.4028234663852886e38;

const exactly: Locator = (value) => ({ value, offset: 0 });

function offsetOf(order: number): Probe['offset'] {
  return order === 0 ? 0 : order < 0 ? -1 : 1;
}

function beside(value: Integer, sought: Integer): Probe {
  return { value, offset: sought < value ? -1 : sought > value ? 1 : 0 };
}

function decimalOf(value: NonNullable<Value>): Decimal {
  if (typeof value === 'number') return Decimal.fromNumber(value);
  return typeof value === 'bigint' ? new Decimal(value) : (value as Decimal);
}

function integerLocator([least, greatest]: readonly [Integer, Integer]): Locator {
  return (sought) => {
    if (Number.isSafeInteger(sought) && (sought as number) >= least && (sought as number) <= greatest) {
      return { value: (sought as number) + 0, offset: 0 };
    }
    const exact = decimalOf(sought);
    const floor = exact.toInteger('floor');
    const value = floor < least ? least : floor > greatest ? greatest : floor;
    return { value, offset: offsetOf(exact.compare(new Decimal(value))) };
  };
}

function yearLocator(): Locator {
  const [zero, years] = [integerLocator([0, 0]), integerLocator([1901, 2155])];
  return (sought) => (decimalOf(sought).toNumber() < 1 ? zero : years)(sought);
}

function decimalLocator(precision: number, scale: number): Locator {
  const greatest = greatestDecimal(precision, scale);
  return (sought) => {
    const exact = decimalOf(sought);
    const floor = exact.rescale(scale, 'floor');
    const value = floor.fitsWholeDigits(precision - scale) ? floor : floor.sign < 0 ? greatest.negate() : greatest;
    return { value, offset: offsetOf(exact.compare(value)) };
  };
}

function numberLocator(column: SqlType, compared: SqlType): Locator | undefined {
  switch (column.kind) {
    case 'integer':
      return integerLocator(integerRange(column));
    case 'bit':
      return integerLocator([0, toInteger(2n ** BigInt(column.width) - 1n)]);
    case 'year':
      return yearLocator();
    case 'decimal':
      // Several long decimals may equal one double.
      return compared.kind === 'double' && column.precision > 15
        ? undefined
        : decimalLocator(column.precision, column.scale);
    case 'float':
      return (sought) => {
        const nearest = Math.fround(Math.max(-GREATEST_FLOAT, Math.min(GREATEST_FLOAT, sought as number)));
        return beside(nearest, sought as number);
      };
    default:
      return exactly;
  }
}

function ordersAlike(column: { readonly collation: string }, compared: SqlType): boolean {
  if (!isText(compared)) return false;
  const [stored, wanted] = [collationOf(column.collation), collationOf(compared.collation)];
  return stored === wanted || stored.compare === wanted.compare;
}

function locator(
  column: SqlType,
  compared: SqlType,
  equalityOnly: boolean,
  context: EvaluationContext,
): Locator | undefined {
  if (isNumber(column)) return isNumber(compared) ? numberLocator(column, compared) : undefined;
  if (isText(column)) return ordersAlike(column, compared) ? exactly : undefined;
  if (isBinary(column)) return isBinary(compared) ? exactly : undefined;
  if (column.kind === compared.kind) return column.kind === 'json' ? undefined : exactly;
  if (column.kind === 'date' && compared.kind === 'datetime') {
    return (sought) => beside(startOfDay(sought as Integer), sought as Integer);
  }
  if (column.kind === 'timestamp' && compared.kind === 'datetime') {
    return (sought) => exactly(toInstant(sought as Integer, sessionZone(context)));
  }
  // An enum's index is in the order of positions, but `<` compares its words.
  if (column.kind !== 'enum' || !equalityOnly || !ordersAlike(column, compared)) return undefined;
  const compare = comparatorFor(compared);
  return (sought) => {
    const position = column.members.findIndex((member) => compare(member, sought) === 0) + 1;
    return { value: position, offset: position > 0 || sought === '' ? 0 : 1 };
  };
}

/**
 * Finds where a value falls in an index on a column, or gives `undefined` if the two are compared in another order
 * than the index has. The probe gives `null` for a value that compares as NULL.
 */
export function indexProbe(
  column: SqlType,
  other: Operand,
  context: EvaluationContext,
  equalityOnly = false,
): ((value: Value) => Probe | null) | undefined {
  const compared = comparisonType({ type: column, nullable: true }, other);
  const locate = locator(column, compared, equalityOnly, context);
  if (!locate) return undefined;
  const read = readerFor(other, compared, context);
  return (value) => {
    const sought = value === null ? null : read(value);
    return sought === null ? null : locate(sought);
  };
}
