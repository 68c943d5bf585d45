import type { Scalar } from '@rowhouse/sql/binding';
import { coerce } from '../binding/coercion.ts';
import type { Environment } from '../binding/environment.ts';
import { CAST } from '../types/casts.ts';
import type { PgType } from '../types/types.ts';
export function nameOfOid(value: Scalar, type: PgType, env: Environment): Scalar {
  return coerce(value, type, CAST.explicit, env);
}
