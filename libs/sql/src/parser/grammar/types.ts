import { SqlError, unsupported } from '../../errors.ts';
import type { TypeKeyword, TypeName } from '../ast/index.ts';
import type { Parser } from '../parser.ts';

type Draft = { -readonly [Key in keyof TypeName]: TypeName[Key] };

const NUMERIC: TypeKeyword[] = ['tinyint', 'smallint', 'mediumint', 'int', 'bigint', 'decimal', 'float', 'double'];
const TEXTUAL: TypeKeyword[] = ['char', 'varchar', 'tinytext', 'text', 'mediumtext', 'longtext', 'enum', 'set'];
const UNSIZED: TypeKeyword[] = [
  'date',
  'json',
  'tinytext',
  'mediumtext',
  'longtext',
  'tinyblob',
  'mediumblob',
  'longblob',
];
const OTHERS: TypeKeyword[] = ['bit', 'year', 'time', 'datetime', 'timestamp', 'binary', 'varbinary', 'blob'];

const KEYWORDS = new Map<string, TypeKeyword>([
  ...[...NUMERIC, ...TEXTUAL, ...UNSIZED, ...OTHERS].map((name) => [name, name] as const),
  ['integer', 'int'],
  ['int1', 'tinyint'],
  ['int2', 'smallint'],
  ['int3', 'mediumint'],
  ['middleint', 'mediumint'],
  ['int4', 'int'],
  ['int8', 'bigint'],
  ['dec', 'decimal'],
  ['numeric', 'decimal'],
  ['fixed', 'decimal'],
  ['float4', 'float'],
  ['float8', 'double'],
  ['real', 'double'],
  ['character', 'char'],
  ['nchar', 'char'],
  ['nvarchar', 'varchar'],
  ['varcharacter', 'varchar'],
  ['long', 'mediumtext'],
]);

const REFUSED = /^(geometry|geom(etry)?collection|(multi)?(point|linestring|polygon)|vector|uuid|inet[46])$/;
const CAST_TARGETS: TypeKeyword[] = [
  'char',
  'binary',
  'date',
  'time',
  'datetime',
  'year',
  'decimal',
  'float',
  'double',
  'json',
];

export function acceptCharsetKeyword(parser: Parser): boolean {
  return parser.accept('charset') || parser.acceptAll('character', 'set') || parser.acceptAll('char', 'set');
}

export function dataType(parser: Parser): TypeName {
  if (parser.acceptAny('bool', 'boolean')) return { name: 'tinyint', length: 1 };
  const national = parser.accept('national') || parser.atAny('nchar', 'nvarchar');
  const type: Draft = { name: typeKeyword(parser) };
  if (national) type.charset = 'utf8mb3';
  if (type.name === 'enum' || type.name === 'set') {
    type.members = parser.bracketed(() => parser.list(() => parser.string()));
  } else if (type.name === 'varchar' || type.name === 'varbinary' || (parser.at('(') && !UNSIZED.includes(type.name))) {
    parser.expect('(');
    type.length = parser.integer();
    if (['decimal', 'float', 'double'].includes(type.name) && parser.accept(',')) type.scale = parser.integer();
    parser.expect(')');
  }
  if (NUMERIC.includes(type.name)) numberAttributes(parser, type);
  if (TEXTUAL.includes(type.name)) textAttributes(parser, type);
  return type;
}

function typeKeyword(parser: Parser): TypeKeyword {
  const { key } = parser.token;
  if (REFUSED.test(key)) throw unsupported(`the ${key.toUpperCase()} type`);
  const name = KEYWORDS.get(key);
  if (!name) throw parser.expected('a data type');
  parser.advance();
  if (key === 'double') parser.accept('precision');
  if (key === 'real' && parser.mode.realAsFloat) return 'float';
  if (key === 'long' && parser.acceptAny('varbinary', 'varchar') === 'varbinary') return 'mediumblob';
  return name === 'char' && parser.acceptAny('varying', 'varchar') ? 'varchar' : name;
}

function numberAttributes(parser: Parser, type: Draft): void {
  for (;;) {
    const word = parser.acceptAny('signed', 'unsigned', 'zerofill');
    if (!word) return;
    if (word !== 'signed') type.unsigned = true;
    if (word === 'zerofill') type.zerofill = true;
  }
}

function textAttributes(parser: Parser, type: Draft): void {
  for (;;) {
    if (acceptCharsetKeyword(parser)) type.charset = parser.label('a character set');
    else if (parser.accept('collate')) type.collation = parser.label('a collation');
    else if (parser.accept('binary')) type.binaryCollation = true;
    else if (parser.accept('ascii')) type.charset = 'latin1';
    else if (parser.at('unicode')) throw unsupported('the character set ucs2');
    else if (parser.accept('byte')) type.charset = 'binary';
    else return;
  }
}

export function castType(parser: Parser): TypeName {
  const sign = parser.acceptAny('signed', 'unsigned', 'integer', 'int');
  if (sign) {
    if (sign.endsWith('signed')) parser.acceptAny('integer', 'int');
    parser.refuse('array', 'CAST AS ARRAY');
    return { name: 'bigint', unsigned: sign === 'unsigned' };
  }
  const first = parser.token;
  const type = dataType(parser);
  if (!CAST_TARGETS.includes(type.name)) {
    throw parser.syntaxError(`expected SIGNED, UNSIGNED or one of ${CAST_TARGETS.join(', ').toUpperCase()}`, first);
  }
  if (type.name === 'decimal' && (type.scale ?? 0) > (type.length ?? 10)) {
    throw new SqlError(1427, 'For decimal(M,D), M must be >= D');
  }
  parser.refuse('array', 'CAST AS ARRAY');
  return type;
}
