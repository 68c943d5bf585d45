import {
  BIGINT,
  BIGINT_UNSIGNED,
  Decimal,
  DOUBLE,
  datetime,
  JSON_TYPE,
  Json,
  LONGBLOB,
  LONGTEXT,
  MAX_DECIMAL_PRECISION,
  MAX_DECIMAL_SCALE,
  NULL_TYPE,
  toInteger,
  type Value,
} from '@rowhouse/values';
import { wrongArguments } from '../errors.ts';
import type { TypedValue } from '../source/index.ts';

/** A value for a `?`. Its SQL type follows from its JavaScript type, unless it comes with one. */
export type Parameter = Value | boolean | Date | TypedValue;

const DATETIME = datetime(3);

export function typedParameter(parameter: Parameter): TypedValue {
  if (parameter === null) return { value: null, type: NULL_TYPE };
  if (typeof parameter === 'string') return { value: parameter, type: LONGTEXT };
  if (typeof parameter === 'boolean') return { value: Number(parameter), type: BIGINT };
  if (typeof parameter === 'number') {
    if (!Number.isFinite(parameter)) throw wrongArguments('a statement: a number must be finite');
    return { value: parameter + 0, type: Number.isSafeInteger(parameter) ? BIGINT : DOUBLE };
  }
  if (typeof parameter === 'bigint') {
    if (parameter < -(2n ** 63n) || parameter >= 2n ** 64n) return typedParameter(new Decimal(parameter));
    return { value: toInteger(parameter), type: parameter < 2n ** 63n ? BIGINT : BIGINT_UNSIGNED };
  }
  if (parameter instanceof Uint8Array) return { value: parameter, type: LONGBLOB };
  if (parameter instanceof Json) return { value: parameter, type: JSON_TYPE };
  if (parameter instanceof Date) return { value: toInteger(BigInt(parameter.getTime()) * 1000n), type: DATETIME };
  if (!(parameter instanceof Decimal)) return parameter;
  const scale = Math.min(parameter.scale, MAX_DECIMAL_SCALE);
  return { value: parameter.rescale(scale), type: { kind: 'decimal', precision: MAX_DECIMAL_PRECISION, scale } };
}
