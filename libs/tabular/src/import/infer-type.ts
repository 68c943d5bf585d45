import { MAX_DECIMAL_PRECISION, MAX_DECIMAL_SCALE } from '@rowhouse/values';
import type { ColumnProfile, NumberProfile } from './column-profile.ts';
import type { Spellings } from './spellings.ts';

/** More places than this mark a measurement rather than an amount. */
const MAX_AMOUNT_SCALE = 8;
const DOUBLE_DIGITS = 17;

function numberType(numbers: NumberProfile): string | undefined {
  const { wholeDigits, significantDigits, least, greatest } = numbers;
  const scale = numbers.hasFractions ? numbers.scale : 0;
  if (numbers.hasExponent || (scale > MAX_AMOUNT_SCALE && significantDigits <= DOUBLE_DIGITS)) {
    return significantDigits <= DOUBLE_DIGITS ? 'double' : undefined;
  }
  if (scale === 0 && wholeDigits <= 15) return numbers.magnitude < 2 ** 31 ? 'int' : 'bigint';
  if (scale === 0 && least >= -(2n ** 63n) && greatest < 2n ** 63n) return 'bigint';
  if (scale === 0 && least === 0n && greatest < 2n ** 64n) return 'bigint unsigned';
  if (scale > MAX_DECIMAL_SCALE || wholeDigits + scale > MAX_DECIMAL_PRECISION) return undefined;
  // Later rows may be larger than these.
  return `decimal(${Math.min(MAX_DECIMAL_PRECISION, Math.max(18, wholeDigits + scale + 3))},${scale})`;
}

export function textType({ longest }: ColumnProfile, isKey: boolean): string {
  if (longest <= 255) return 'varchar(255)';
  if (isKey) return `varchar(${Math.max(longest, 768)})`;
  return longest <= 16_383 ? 'text' : 'longtext';
}

/** The narrowest ordinary type that holds every value of the column exactly. */
export function inferType(profile: ColumnProfile, position: number, spellings: Spellings, isKey: boolean): string {
  if (profile.hasBytes) return isKey ? 'varbinary(768)' : 'longblob';
  if (profile.jsonContainers > 0) return 'json';
  if (profile.count === 0) return textType(profile, isKey);
  const isQuoted = profile.jsonStrings > 0;
  if (profile.isBoolean && !isQuoted) return 'boolean';
  if (profile.isClockTime) return 'time(6)';
  const mark = isQuoted || profile.hasCodes ? undefined : spellings.decimalMark(position, false);
  const number = mark && numberType(profile.numbers[mark]);
  if (number) return number;
  if (!spellings.dateOrder(position)) return textType(profile, isKey);
  return profile.hasTime ? `datetime(${Math.ceil(profile.fractionDigits / 3) * 3})` : 'date';
}
