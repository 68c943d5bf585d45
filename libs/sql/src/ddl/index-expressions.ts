// A table's hash covers the text and the type of an indexed expression, so both are Dolt's wherever no meaning is lost.
import { MAX_DECIMAL_PRECISION, type SqlType } from '@rowhouse/values';
import type { StatementContext } from '../engine/statement-context.ts';
import { type Expression, parseStoredExpression, printExpression } from '../parser/index.ts';
import { RESERVED_WORDS } from '../parser/reserved-words.ts';
import type { ColumnSchema } from '../source/index.ts';
import { compileStored, storableType } from './stored-expressions.ts';

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

/** Dolt leaves these unquoted too, and then cannot read its own index. */
const RESERVED_IN_DOLT = words(`accessible asensitive bit_and bit_or bit_xor cube cume_dist dense_rank empty escape
  first_value float4 float8 function generated get group_concat grouping groups insensitive int1 int2 int3 int4 int8
  json_arrayagg json_objectagg json_table lag last_value lead linear maxvalue middleint next no_write_to_binlog now
  nth_value ntile off page_checksum percent_rank plan purge rank read_write returning row row_number rows sensitive
  specific sql_cache sql_no_cache ssl std stddev stddev_pop stddev_samp stored substr substring system system_time
  transactional var_pop var_samp varcharacter variance vector virtual`);
const STRING_OR_PLAIN_NAME = /'(?:[^'\\]|\\.)*'|`([a-z]\w*)`(?!`)|`(?:[^`]|``)*`/gis;

export function indexedText(expression: Expression): string {
  const isReserved = (name: string): boolean => RESERVED_WORDS.has(name) || RESERVED_IN_DOLT.has(name);
  return `(${printExpression(expression)})`.replace(STRING_OR_PLAIN_NAME, (token, name?: string) =>
    name === undefined || isReserved(name.toLowerCase()) ? token : name,
  );
}

const GIVE_INT = words('length char_length year month day dayofmonth dayofweek dayofyear hour minute second');
const GIVE_LONG_TEXT = words('left right concat concat_ws md5 sha1 sha2 replace coalesce ifnull');
const KEEP_TYPE = words('lower upper trim ltrim rtrim reverse');
const CHOOSE_INTEGER = words('abs coalesce ifnull');

/** The type that MySQL gives the expression, and the one that its column is stored in. */
export function indexedTypes(
  text: string,
  columns: readonly ColumnSchema[],
  context: StatementContext,
): { readonly computed: SqlType; readonly stored: SqlType } {
  const computed = storableType(compileStored(text, columns, context).type);
  const typeOf = (node: Expression): SqlType => compileStored(printExpression(node), columns, context).type;
  return { computed, stored: typeInDolt(parseStoredExpression(text), computed, typeOf) ?? computed };
}

function typeInDolt(node: Expression, type: SqlType, typeOf: (node: Expression) => SqlType): SqlType | undefined {
  const [name, [first, ...rest]] = node.kind === 'call' ? [node.name, node.args] : ['', []];
  const columnType = first?.kind === 'column' ? typeOf(first) : undefined;
  if (type.kind === 'decimal' && node.kind === 'arithmetic' && node.operator === '/')
    return { ...type, precision: MAX_DECIMAL_PRECISION };
  if (type.kind === 'varchar') {
    if (node.kind === 'cast' || GIVE_LONG_TEXT.has(name))
      return { kind: 'text', size: 'long', collation: type.collation };
    return KEEP_TYPE.has(name) && columnType?.kind === 'char' ? columnType : undefined;
  }
  if (type.kind !== 'integer') return undefined;
  if (GIVE_INT.has(name) || name === 'crc32') return { kind: 'integer', bits: 32, unsigned: name === 'crc32' };
  const isTiny = (other: Expression): boolean => other.kind === 'number' && /^\d\d?$/.test(other.text);
  return CHOOSE_INTEGER.has(name) && columnType?.kind === 'integer' && rest.every(isTiny) ? columnType : undefined;
}
