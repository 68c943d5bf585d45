import { refuse } from '../errors.ts';
import type { TypeSyntax } from './ast.ts';
import type { Parser } from './parser.ts';

const SYNONYMS = new Map(
  Object.entries({
    int: 'int4',
    integer: 'int4',
    smallint: 'int2',
    bigint: 'int8',

    real: 'float4',
    float: 'float8',
    decimal: 'numeric',
    dec: 'numeric',
    boolean: 'bool',
    char: 'bpchar',
    character: 'bpchar',
    serial4: 'serial',
    serial8: 'bigserial',
    serial2: 'smallserial',
  }),
);

export const INTERVAL_FIELDS = ['year', 'month', 'day', 'hour', 'minute', 'second'] as const;

export function typeName(parser: Parser): TypeSyntax {
  const isQuoted = parser.token.type === 'quoted';
  const parts = parser.dottedName();
  let name = parts.at(-1) as string;
  if (parser.accept('%', 'type')) return { name, copies: parts };
  if (parser.accept('%', 'rowtype')) return { name };
  if (name === 'double' && parser.accept('precision')) name = 'float8';
  if ((name === 'char' || name === 'character') && parser.accept('varying')) name = 'varchar';
  const hasModifiers = parser.at('(') && parser.peek().type === 'number';
  let modifiers = hasModifiers ? parser.bracketedList(() => Number(parser.integer())) : undefined;
  if (name === 'timestamp' || name === 'time') {
    if (parser.accept('with', 'time', 'zone')) name += 'tz';
    else parser.accept('without', 'time', 'zone');
  }
  if (name === 'interval' && parser.atAny(...INTERVAL_FIELDS)) refuse('interval types that are limited to some fields');
  if (name === 'float' && modifiers) [name, modifiers] = [modifiers[0] <= 24 ? 'float4' : 'float8', undefined];
  if (!isQuoted && (name === 'char' || name === 'character')) modifiers ??= [1];
  let array = parser.accept('array');
  for (; parser.accept('['); array = true) {
    if (!parser.at(']')) parser.integer();
    parser.expect(']');
  }
  return { name: (isQuoted ? undefined : SYNONYMS.get(name)) ?? name, modifiers, array };
}
