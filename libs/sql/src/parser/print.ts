import { bufferOf } from '@rowhouse/values';
import type { Call, Expression, JsonFallback, Literal, TypeName } from './ast/index.ts';

export function quoteName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

export function quoteString(text: string): string {
  return `'${text.replaceAll('\\', '\\\\').replaceAll("'", "''").replaceAll('\0', '\\0')}'`;
}

export function printBytes(bytes: Uint8Array): string {
  return bytes.length === 0 ? "x''" : `0x${bufferOf(bytes).toString('hex').toUpperCase()}`;
}

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

// Dolt spells each function its own way, and a table's hash covers the spelling.
const SYNONYMS = new Map(
  Object.entries({
    character_length: 'char_length',
    ceiling: 'ceil',
    ucase: 'upper',
    lcase: 'lower',
    pow: 'power',
    substr: 'substring',
    mid: 'substring',
    dayofmonth: 'day',
    sha: 'sha1',
    octet_length: 'length',
    current_timestamp: 'now',
    localtime: 'now',
    localtimestamp: 'now',
    curtime: 'current_time',
  }),
);
const UPPER_CASE = words(`left right instr date time datediff substring substring_index from_unixtime bin_to_uuid
  uuid_to_bin now utc_timestamp current_time timestampdiff`);
const SPACED =
  words(`ifnull least left right instr datediff power replace date_format substring substring_index lpad rpad
  repeat uuid_to_bin bin_to_uuid json_extract timestampdiff`);

/**
 * Prints an expression as Dolt stores it in a schema, except where Dolt's text would change its meaning.
 * A schema holds no queries or windows, so those are elided.
 */
export function printExpression(node: Expression): string {
  switch (node.kind) {
    case 'null':
    case 'boolean':
    case 'number':
    case 'string':
    case 'bytes':
    case 'temporal':
      return printLiteral(node);
    case 'column':
      return quoteName(node.name);
    case 'userVariable':
      return `@${quoteName(node.name)}`;
    case 'systemVariable':
      return `@@${node.scope ? `${node.scope}.` : ''}${node.name}`;
    case 'parameter':
      return '?';
    case 'assign':
      return `(@${quoteName(node.name)} := ${printExpression(node.value)})`;
    case 'unary':
      return (
        node.operator + (node.operand.kind === 'unary' ? `(${printExpression(node.operand)})` : operand(node.operand))
      );
    case 'not':
      return negate(true, printExpression(node.operand));
    case 'arithmetic':
      return `(${operand(node.left)} ${node.operator} ${operand(node.right)})`;
    case 'comparison': {
      const { left, operator, right } = node;
      return negate(
        operator === '<>',
        `(${compared(left, right)} ${operator === '<>' ? '=' : operator} ${compared(right, left)})`,
      );
    }
    case 'logical': {
      const [first, ...rest] = node.operands.map(printExpression);
      const joint = ` ${node.operator.toUpperCase()} `;
      // A bracket for each link would pass the parser's nesting limit.
      if (rest.length > 50) return `(${first}${joint}${rest.join(joint)})`;
      return rest.reduce((left, right) => `(${left}${joint}${right})`, first);
    }
    case 'is':
      return negate(node.negated, `${operand(node.operand)} IS ${node.test.toUpperCase()}`);
    case 'between':
      return negate(node.negated, `(${operand(node.operand)} BETWEEN ${operand(node.low)} AND ${operand(node.high)})`);
    case 'in':
      return negate(node.negated, `(${operand(node.operand)} IN (${list(node.list)}))`);
    case 'like':
      return negate(
        node.negated,
        `${operand(node.operand)} LIKE ${operand(node.pattern)}${node.escape ? ` ESCAPE ${operand(node.escape)}` : ''}`,
      );
    case 'regexp':
      return negate(node.negated, `regexp_like(${list([node.operand, node.pattern], ',')})`);
    case 'case': {
      const branches = node.branches.map(
        ({ condition, result }) => ` WHEN ${printExpression(condition)} THEN ${printExpression(result)}`,
      );
      const otherwise = node.otherwise ? ` ELSE ${printExpression(node.otherwise)}` : '';
      return `CASE ${node.operand ? printExpression(node.operand) : ''}${branches.join('')}${otherwise} END`;
    }
    case 'cast':
      return `convert(${printExpression(node.operand)}, ${printCastType(node.type)})`;
    case 'convert':
      return `CONVERT(${printExpression(node.operand)} USING ${node.charset})`;
    case 'collate':
      return `${node.operand.kind === 'unary' ? `(${printExpression(node.operand)})` : operand(node.operand)} COLLATE ${node.collation}`;
    case 'interval':
      return `INTERVAL ${operand(node.amount)} ${node.unit.toUpperCase()}`;
    case 'keyword':
      return node.word.toUpperCase();
    case 'row':
      return `${node.items.length === 1 ? 'ROW' : ''}(${list(node.items)})`;
    case 'default':
      return node.column ? `DEFAULT(${printExpression(node.column)})` : 'DEFAULT';
    case 'insertedValue':
      return `VALUES(${printExpression(node.column)})`;
    case 'call':
      return printCall(node);
    case 'jsonValue': {
      const returning = node.returning ? ` RETURNING ${printCastType(node.returning)}` : '';
      return `json_value(${list([node.document, node.path])}${returning}${fallback(node.onEmpty, 'EMPTY')}${fallback(node.onError, 'ERROR')})`;
    }
    case 'custom':
      return `${node.name}(${list(node.operands)})`;
    case 'subquery':
      return '(SELECT ...)';

    case 'exists':
      return 'EXISTS (SELECT ...)';
    case 'inQuery':
      return negate(node.negated, `(${operand(node.operand)} IN (SELECT ...))`);
    case 'quantified':
      return `(${operand(node.operand)} ${node.operator} ${node.quantifier.toUpperCase()} (SELECT ...))`;
  }
}

function printLiteral(node: Literal): string {
  switch (node.kind) {
    case 'null':
      return 'NULL';
    case 'boolean':
      return String(node.value);
    case 'number':
      return node.form === 'float' ? node.text : node.text.replace(/^\./, '0.').replace(/^0+(?=\d)|\.$/g, '');
    case 'string':
      return (node.charset && !node.charset.startsWith('utf8') ? `_${node.charset}` : '') + quoteString(node.value);
    case 'temporal':
      return `${node.type.toUpperCase()} ${quoteString(node.text)}`;
    case 'bytes': {
      const charset = node.charset ?? (node.form === 'string' ? 'binary' : undefined);
      return (charset ? `_${charset} ` : '') + printBytes(node.value);
    }
  }
}

/** IS and LIKE are the only operators that print no brackets of their own. */
function operand(node: Expression): string {
  const text = printExpression(node);
  return (node.kind === 'is' || node.kind === 'like') && !node.negated ? `(${text})` : text;
}

/** Dolt gives a literal the type of the column that it is compared with. */
function compared(node: Expression, other: Expression): string {
  if (other.kind === 'column' && node.kind === 'boolean') return node.value ? '1' : '0';
  return operand(node);
}

function negate(negated: boolean, text: string): string {
  return negated ? `(NOT(${text}))` : text;
}

function list(items: readonly Expression[], separator = ', '): string {
  return items.map(printExpression).join(separator);
}

function fallback(choice: JsonFallback | undefined, event: string): string {
  if (!choice) return '';
  return ` ${choice.kind === 'default' ? `DEFAULT ${operand(choice.value)}` : choice.kind.toUpperCase()} ON ${event}`;
}

function printCastType(type: TypeName): string {
  if (type.name === 'bigint') return type.unsigned ? 'unsigned' : 'signed';
  const size = type.length === undefined ? '' : `(${type.length}${type.scale ? `,${type.scale}` : ''})`;
  return (
    type.name +
    size +
    (type.charset ? ` CHARACTER SET ${type.charset}` : '') +
    (type.collation ? ` COLLATE ${type.collation}` : '')
  );
}

function printCall(node: Call): string {
  const name = SYNONYMS.get(node.name) ?? node.name;
  const args = node.args.map(printExpression);
  if (node.database !== undefined) return `${quoteName(node.database)}.${quoteName(node.name)}(${args.join(',')})`;
  if (name === 'trim') return `trim(${args[2]?.toLowerCase() ?? 'both'} ${args[1] ?? "' '"} from ${args[0]})`;
  if (name === 'extract') return `extract(${args[0]} from ${args[1]})`;
  if (name === 'member of') return `(${operand(node.args[0])} MEMBER OF (${args[1]}))`;
  if (name === 'mod' && args.length === 2) return `(${node.args.map(operand).join(' % ')})`;
  if (name === 'count' && args.length === 0) args.push('*');
  if ((name === 'utc_timestamp' || name === 'current_time') && args.length === 0) args.push('0');
  if (name === 'round' && args.length === 1) args.push('0');
  const head = UPPER_CASE.has(name) ? name.toUpperCase() : /^[a-z]\w*$/.test(name) ? name : quoteName(name);
  return `${head}(${node.distinct ? 'DISTINCT ' : ''}${args.join(SPACED.has(name) ? ', ' : ',')})${node.over ? ' OVER (...)' : ''}`;
}
