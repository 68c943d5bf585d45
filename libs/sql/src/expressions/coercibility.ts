import { collationOf, DEFAULT_COLLATION } from '@rowhouse/values';
import { SqlError, unsupported } from '../errors.ts';
import { COERCIBILITY, type Operand } from './expression.ts';
import { holdsBytes } from './strings.ts';

/** A collation, and how firmly it is held. */
export interface Derivation {
  readonly collation: string;
  readonly coercibility: number;
}

const COERCIBILITY_NAMES = ['EXPLICIT', 'NONE', 'IMPLICIT', 'SYSCONST', 'COERCIBLE', 'NUMERIC', 'IGNORABLE'];
/** Each holds every character of those before it. */
const CHARSETS_BY_REACH = ['ascii', 'latin1', 'utf8mb3', 'utf16', 'utf32', 'utf8mb4'];

/** A number or a date turns into text in `fallback`, the connection's collation. */
export function derivationOf({ type, constant, coercibility }: Operand, fallback = DEFAULT_COLLATION): Derivation {
  if (type.kind === 'null') return { collation: fallback, coercibility: COERCIBILITY.null };
  const held = coercibility ?? (constant === undefined ? COERCIBILITY.column : COERCIBILITY.literal);
  if ('collation' in type) return { collation: type.collation, coercibility: held };
  if (type.kind === 'json') return { collation: 'utf8mb4_bin', coercibility: held };
  if (holdsBytes(type) || type.kind === 'bit') return { collation: 'binary', coercibility: held };
  return { collation: fallback, coercibility: COERCIBILITY.number };
}

/** Gives `undefined` when neither side has the better claim. */
function stronger(a: Derivation, b: Derivation): Derivation | undefined {
  if (a.coercibility !== b.coercibility) return a.coercibility < b.coercibility ? a : b;
  if (a.collation === b.collation || a.collation === 'binary') return a;
  if (b.collation === 'binary') return b;
  if (a.coercibility === COERCIBILITY.explicit) return undefined;
  const left = collationOf(a.collation);
  const right = collationOf(b.collation);
  if (left.charset !== right.charset) {
    return CHARSETS_BY_REACH.indexOf(left.charset) > CHARSETS_BY_REACH.indexOf(right.charset) ? a : b;
  }
  if (left.binary) return a;
  return right.binary ? b : undefined;
}

function illegalMix(a: Derivation, b: Derivation, operation: string): SqlError {
  const [left, right] = [a, b].map((side) => `(${side.collation},${COERCIBILITY_NAMES[side.coercibility]})`);
  return new SqlError(1267, `Illegal mix of collations ${left} and ${right} for operation '${operation}'`);
}

function merge(operands: readonly Operand[], operation: string, fallback: string, mustCompare: boolean): Derivation {
  let merged: Derivation = { collation: fallback, coercibility: COERCIBILITY.null };
  let conflict: SqlError | undefined;
  for (const operand of operands) {
    const next = derivationOf(operand, fallback);
    const winner = stronger(merged, next);
    if (!winner) {
      conflict = illegalMix(merged, next, operation);
      if (next.coercibility === COERCIBILITY.explicit) throw conflict;
    }
    merged = winner ?? { collation: `${collationOf(next.collation).charset}_bin`, coercibility: COERCIBILITY.none };
  }
  if (mustCompare && conflict && merged.coercibility === COERCIBILITY.none) throw conflict;
  return merged;
}

/** The collation of a string that is made from the operands. */
export function resultCollation(
  operands: readonly Operand[],
  operation: string,
  fallback = DEFAULT_COLLATION,
): Derivation {
  return merge(operands, operation, fallback, false);
}

/** The collation in which the operands are compared as strings. */
export function comparisonCollation(operands: readonly Operand[], operation: string): Derivation {
  const merged = merge(operands, operation, DEFAULT_COLLATION, true);
  if (!collationOf(merged.collation).ordered) throw unsupported(`comparing text in collation ${merged.collation}`);
  return merged;
}
