import {
  BIGINT_UNSIGNED,
  type Decimal,
  DOUBLE,
  type IntegerBits,
  type IntegerType,
  NULL_TYPE,
  type SqlType,
} from '@rowhouse/values';
import { resultCollation } from './coercibility.ts';
import type { EvaluationContext } from './context.ts';
import { converterOf, readerFor } from './convert.ts';
import type { Converter, Operand } from './expression.ts';
import { decimalType, digitsOf, isNumber, isTemporal, isUnsigned } from './numbers.ts';
import { displayLength, stringType } from './strings.ts';
import { temporalType } from './temporal.ts';

const WIDTHS: readonly IntegerBits[] = [8, 16, 24, 32, 64];

function greatest(operands: readonly Operand[], measure: (operand: Operand) => number): number {
  return operands.reduce((most, operand) => Math.max(most, measure(operand)), 0);
}

function commonDecimal(operands: readonly Operand[]): SqlType {
  return decimalType(
    greatest(operands, (operand) => digitsOf(operand).whole),
    greatest(operands, (operand) => digitsOf(operand).scale),
  );
}

function bitsOf({ type }: Operand): number {
  return type.kind === 'integer' ? type.bits : type.kind === 'bit' ? type.width : 16;
}

function commonInteger(operands: readonly Operand[]): SqlType {
  const unsigned = operands.every(isUnsigned);
  // Among signed numbers, an unsigned one needs one more bit.
  const needed = greatest(operands, (operand) => bitsOf(operand) + (!unsigned && isUnsigned(operand) ? 1 : 0));
  const bits = WIDTHS.find((width) => width >= needed);
  if (bits === undefined) {
    const neverNegative = (operand: Operand) => isUnsigned(operand) || ((operand.constant as number) ?? -1) >= 0;
    return operands.every(neverNegative) ? BIGINT_UNSIGNED : commonDecimal(operands);
  }
  const boolean = operands.every(({ type }) => (type as IntegerType).boolean);
  return boolean ? { kind: 'integer', bits, unsigned, boolean } : { kind: 'integer', bits, unsigned };
}

function commonNumber(operands: readonly Operand[]): SqlType {
  const kinds = new Set(operands.map(({ type }) => type.kind));
  if (kinds.size === 1 && (kinds.has('float') || kinds.has('year'))) return operands[0].type;
  if (kinds.size === 1 && kinds.has('bit')) return { kind: 'bit', width: greatest(operands, bitsOf) };
  if (kinds.has('double') || kinds.has('float')) return DOUBLE;
  return kinds.has('decimal') ? commonDecimal(operands) : commonInteger(operands);
}

function commonTemporal(operands: readonly Operand[]): SqlType {
  const { type } = operands[0];
  if (!operands.every((operand) => operand.type.kind === type.kind)) return temporalType('datetime', operands);
  return type.kind === 'time' || type.kind === 'datetime' || type.kind === 'timestamp'
    ? temporalType(type.kind, operands)
    : type;
}

/** The type that holds the values of all the operands, as the branches of a CASE or a UNION need. */
export function unifyTypes(operands: readonly Operand[], operation = 'UNION', fallbackCollation?: string): Operand {
  const nullable = operands.some((operand) => operand.nullable);
  const typed = operands.filter(({ type }) => type.kind !== 'null');
  if (typed.length === 0) return { type: NULL_TYPE, nullable: true };
  if (typed.every(({ type }) => isNumber(type))) return { type: commonNumber(typed), nullable };
  if (typed.every(({ type }) => isTemporal(type))) return { type: commonTemporal(typed), nullable };
  const first = typed[0].type;
  if (['json', 'geometry', 'vector'].includes(first.kind) && typed.every(({ type }) => type.kind === first.kind)) {
    return { type: first, nullable };
  }
  const { collation, coercibility } = resultCollation(typed, operation, fallbackCollation);
  return { type: stringType(greatest(typed, displayLength), collation), nullable, coercibility };
}

/** Converts one operand's values to the type that `unifyTypes` gave. */
export function unifier(from: SqlType, to: SqlType, context: EvaluationContext): Converter {
  const read = readerFor({ type: from, nullable: true }, to, context);
  return converterOf(to.kind === 'decimal' ? (value) => (read(value) as Decimal).rescale(to.scale) : read);
}
