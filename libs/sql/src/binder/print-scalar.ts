import { formatValue, hasDate, isBinary } from '@rowhouse/values';
import type { Constant, Scalar, SortKey } from './bound.ts';

const INFIX = new Set('and or xor = <> < <= > >= <=> + - * / div % & | ^ << >> like regexp collate'.split(' '));
const MAX_LISTED = 20;

function printConstant({ constant, type }: Constant): string {
  if (constant === null) return 'NULL';
  if (isBinary(type)) return `0x${Buffer.from(constant as Uint8Array).toString('hex')}`;
  const text = formatValue(constant, type);
  return typeof constant === 'string' || hasDate(type) ? `'${text.replaceAll("'", "''")}'` : text;
}

export function printScalars(scalars: readonly Scalar[]): string {
  const listed = scalars.slice(0, MAX_LISTED).map(printScalar).join(', ');
  return scalars.length > MAX_LISTED ? `${listed}, and ${scalars.length - MAX_LISTED} more` : listed;
}

export function printSortKeys(keys: readonly SortKey<Scalar>[]): string {
  return keys.map(({ key, descending }) => printScalar(key) + (descending ? ' desc' : '')).join(', ');
}

/** For plans and messages. It reads like SQL, but is not meant to be parsed. */
export function printScalar(scalar: Scalar): string {
  if (scalar.kind === 'column') return scalar.label;
  if (scalar.kind === 'constant') return printConstant(scalar);
  if (scalar.kind === 'subquery') {
    return scalar.form === 'exists' ? 'exists(subquery)' : `${scalar.form}(subquery: ${printScalar(scalar.value)})`;
  }
  const { name, args } = scalar;
  const [first, ...rest] = args;
  if (!first) return /^[a-z_0-9]+$/.test(name) ? `${name}()` : name;
  if (INFIX.has(name)) return `(${args.map(printScalar).join(` ${name} `)})`;
  if (name === 'truth' || name.startsWith('as ')) return printScalar(first);
  if (name.startsWith('is ')) return `(${printScalar(first)} ${name})`;
  if (name.startsWith('cast ')) return `cast(${printScalar(first)}${name.slice(4)})`;
  if (name === 'in') return `(${printScalar(first)} in (${printScalars(rest)}))`;
  if (name === 'between') return `(${printScalar(first)} between ${rest.map(printScalar).join(' and ')})`;
  return `${name}(${printScalars(args)})`;
}
