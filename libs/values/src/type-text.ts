import { findCharset } from './charset.ts';
import { collationOf } from './collation.ts';
import { BOOLEAN, DEFAULT_COLLATION, type IntegerBits, type LobSize, type SqlType } from './types.ts';

const INTEGER_NAMES = { 8: 'tinyint', 16: 'smallint', 24: 'mediumint', 32: 'int', 64: 'bigint' } as const;
const SHAPES = /^(?:geometry|(?:multi)?(?:point|linestring|polygon)|geom(?:etry)?collection)$/;
const TYPE_TEXT = /^\s*(\w+)\s*(?:\((.*)\))?([^()]*)$/s;
const QUOTED = /'((?:[^']|'')*)'/g;

/** The bare name, as in information_schema's DATA_TYPE. */
export function typeName(type: SqlType): string {
  switch (type.kind) {
    case 'integer':
      return INTEGER_NAMES[type.bits];
    case 'text':
    case 'blob':
      return type.size === 'normal' ? type.kind : type.size + type.kind;
    case 'geometry':
      return type.shape;
    default:
      return type.kind;
  }
}

/** As MySQL's SHOW COLUMNS spells a type, with no collation. */
export function describeType(type: SqlType): string {
  const name = typeName(type);
  switch (type.kind) {
    case 'integer':
      return `${name}${type.boolean && type.bits === 8 ? '(1)' : ''}${type.unsigned ? ' unsigned' : ''}`;
    case 'decimal':
      return `${name}(${type.precision},${type.scale})`;
    case 'bit':
      return `${name}(${type.width})`;
    case 'time':
    case 'datetime':
    case 'timestamp':
      return type.precision === 0 ? name : `${name}(${type.precision})`;
    case 'enum':
    case 'set':
      return `${name}(${type.members.map((member) => `'${member.replaceAll("'", "''")}'`).join(',')})`;
    case 'vector':
      return `${name}(${type.dimensions})`;
    default:
      return 'length' in type ? `${name}(${type.length})` : name;
  }
}

/** As Dolt spells a type in a stored schema. The table's hash depends on every character. */
export function formatType(type: SqlType): string {
  switch (type.kind) {
    case 'time':
      return 'time(6)';
    case 'datetime':
    case 'timestamp':
      return `${type.kind}(${type.precision})`;
    case 'vector':
      return `VECTOR(${type.dimensions})`;
    case 'geometry':
      return type.srid === undefined ? type.shape : `${type.shape} SRID ${type.srid}`;
    default: {
      if (!('collation' in type) || type.collation === DEFAULT_COLLATION) return describeType(type);
      const { charset } = collationOf(type.collation);
      return `${describeType(type)}${charset === 'utf8mb4' ? '' : ` CHARACTER SET ${charset}`} COLLATE ${type.collation}`;
    }
  }
}

function collationIn(options: string): string {
  const named = /collate (\w+)/.exec(options)?.[1];
  if (named) return collationOf(named).name;
  const charset = /character set (\w+)/.exec(options)?.[1];
  if (!charset || charset === 'utf8mb4') return DEFAULT_COLLATION;
  return findCharset(charset)?.defaultCollation ?? `${charset}_general_ci`;
}

/** Reads what `formatType` and `describeType` write. */
export function parseType(text: string): SqlType {
  const [, word = '', list = '', rest = ''] = TYPE_TEXT.exec(text) ?? [];
  const name = word.toLowerCase();
  const options = rest.toLowerCase();
  const [first, second]: (number | undefined)[] = list === '' ? [] : list.split(',').map(Number);
  const unsigned = options.includes('unsigned');

  if (name === 'tinyint' && first === 1 && !unsigned) return BOOLEAN;
  const bits = Object.entries(INTEGER_NAMES).find(([, integerName]) => integerName === name)?.[0];
  if (bits) return { kind: 'integer', bits: Number(bits) as IntegerBits, unsigned };

  const lob = /^(tiny|medium|long)?(text|blob)$/.exec(name);
  if (lob) {
    const size = (lob[1] ?? 'normal') as LobSize;
    return lob[2] === 'blob' ? { kind: 'blob', size } : { kind: 'text', size, collation: collationIn(options) };
  }
  if (SHAPES.test(name)) {
    const srid = /srid (\d+)/.exec(options)?.[1];
    return srid ? { kind: 'geometry', shape: name, srid: Number(srid) } : { kind: 'geometry', shape: name };
  }

  switch (name) {
    case 'null':
    case 'float':
    case 'double':
    case 'year':
    case 'date':
    case 'json':
      return { kind: name };
    case 'decimal':
      return { kind: name, precision: first ?? 10, scale: second ?? 0 };
    case 'bit':
      return { kind: name, width: first ?? 1 };
    case 'time':
      return { kind: name, precision: first ?? 0 };
    case 'datetime':
    case 'timestamp':
      // Old Dolt schemas name no precision, and keep microseconds.
      return { kind: name, precision: first ?? 6 };
    case 'char':
    case 'varchar':
      return { kind: name, length: first ?? 1, collation: collationIn(options) };
    case 'binary':
    case 'varbinary':
      return { kind: name, length: first ?? 1 };
    case 'enum':
    case 'set': {
      const members = Array.from(list.matchAll(QUOTED), ([, member]) => member.replaceAll("''", "'"));
      return { kind: name, members, collation: collationIn(options) };
    }
    case 'vector':
      return { kind: name, dimensions: first ?? 2048 };
    default:
      throw new Error(`Unknown column type "${text}". A newer version of Dolt may have written it.`);
  }
}
