import {
  BIGINT,
  BIGINT_UNSIGNED,
  DOUBLE,
  isBinary,
  isText,
  LONGBLOB,
  LONGTEXT,
  MAX_DECIMAL_PRECISION,
  type SqlType,
} from '@rowhouse/values';

/** A user variable holds an integer, a decimal, a double, text or bytes. Dates and JSON become text. */
export function userVariableType(type: SqlType): SqlType {
  if (type.kind === 'integer') return type.unsigned ? BIGINT_UNSIGNED : BIGINT;
  if (type.kind === 'bit' || type.kind === 'year') return BIGINT_UNSIGNED;
  if (type.kind === 'decimal') return { ...type, precision: MAX_DECIMAL_PRECISION };
  if (type.kind === 'float' || type.kind === 'double') return DOUBLE;
  if (isText(type)) return { kind: 'text', size: 'long', collation: type.collation };
  return isBinary(type) || type.kind === 'geometry' || type.kind === 'vector' ? LONGBLOB : LONGTEXT;
}
