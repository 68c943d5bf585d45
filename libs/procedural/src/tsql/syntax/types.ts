import { DEFAULT_COLLATION, findCollation } from '@rowhouse/values';
import { findRoutine } from '../catalog/library.ts';
import { notSupported, TsqlError } from '../errors.ts';
import {
  COLLATION,
  type DataType,
  dataType,
  FINEST_SCALE,
  isTypeName,
  LONG_BYTES,
  MAX,
  MAX_PRECISION,
  SYSNAME,
  type TypeName,
} from '../types/data-type.ts';
import type { TableDefinition } from '../writes/table-definition.ts';
import { objectNameOf } from './names.ts';
import type { Reader } from './reader.ts';

const SYNONYMS: ReadonlyMap<string, string> = new Map(
  Object.entries({ integer: 'int', numeric: 'decimal', dec: 'decimal', character: 'char' }),
);
const LACKING = new Set(['sql_variant', 'rowversion', 'timestamp', 'hierarchyid', 'geography', 'geometry', 'vector']);
const VARYING: Readonly<Record<string, TypeName>> = { char: 'varchar', nchar: 'nvarchar', binary: 'varbinary' };

function sized(name: TypeName, reader: Reader, defaultLength: number): DataType {
  const [size, scale] = reader.at('(')
    ? reader.bracketedList(() => (reader.accept('max') ? MAX : reader.integer()))
    : [];
  const within = (value: number, least: number, most: number): number => {
    if (value >= least && value <= most) return value;
    throw new TsqlError(
      131,
      `The size (${value === MAX ? 'max' : value}) given to the type '${name}' must be from ${least} to ${most}.`,
    );
  };
  const { family } = dataType(name);
  if (name === 'decimal')
    return dataType(name, within(size ?? 18, 1, MAX_PRECISION), within(scale ?? 0, 0, size ?? 18));
  if (name === 'float') return dataType(within(size ?? 53, 1, 53) <= 24 ? 'real' : 'float');
  if (name === 'time' || name === 'datetime2' || name === 'datetimeoffset')
    return dataType(name, 0, within(size ?? FINEST_SCALE, 0, FINEST_SCALE));
  if (family === 'bytes' || name.endsWith('char'))
    return dataType(
      name,
      size === MAX && name.includes('var') ? MAX : within(size ?? defaultLength, 1, name[0] === 'n' ? 4000 : 8000),
    );
  if (size !== undefined) throw new TsqlError(2716, `Cannot specify a column width on data type ${name}.`);
  return dataType(name);
}

/** Text has a length of 1 if none is written, but of 30 in CAST. */
export function typeOrTable(reader: Reader, defaultLength = 1): DataType | TableDefinition {
  if (reader.accept('double precision')) return dataType('float');
  const parts = reader.dottedName();
  const written = parts.length === 1 || parts[0].toLowerCase() === 'sys' ? parts[parts.length - 1].toLowerCase() : '';
  const name = SYNONYMS.get(written) ?? written;
  if (LACKING.has(name)) throw notSupported(`The type ${name}`);
  if (name === 'sysname') return SYSNAME;
  if (name === 'image') return LONG_BYTES;
  if (name === 'xml' && reader.at('(')) throw notSupported('XML that is typed by a schema collection');
  if (isTypeName(name))
    return sized(VARYING[name] && reader.accept('varying') ? VARYING[name] : name, reader, defaultLength);
  const found = findRoutine(
    'type',
    { database: reader.database, name: objectNameOf(parts).name },
    reader.grammar,
    reader.context,
  )?.routine;
  const type = found?.returns ?? found?.table;
  if (!type) throw new TsqlError(2715, `Cannot find data type ${parts.join('.')}.`, { reach: 'scope' });
  return type;
}

export function scalarType(reader: Reader, defaultLength = 1): DataType {
  const type = typeOrTable(reader, defaultLength);
  if ('columns' in type) throw new TsqlError(243, 'A table type cannot be used here.');
  return type;
}

/** SQL Server's collations become the nearest of Dolt's, by their sensitivity to case and accents. */
export function collation(reader: Reader): string {
  const name = reader.name().toLowerCase();
  if (findCollation(name)) return name;
  if (/_bin2?(_|$)/.test(name)) return DEFAULT_COLLATION;
  if (/_cs_as/.test(name)) return 'utf8mb4_0900_as_cs';
  if (/_ci_ai/.test(name)) return 'utf8mb4_0900_ai_ci';
  if (/_ci_as|^(database|catalog)_default$/.test(name)) return COLLATION;
  throw new TsqlError(448, `Invalid collation '${name}'.`);
}
