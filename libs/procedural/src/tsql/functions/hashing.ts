import { hash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import type { ScalarFunction } from '@rowhouse/sql';
import type { FunctionTable } from '@rowhouse/sql/extension';
import { hashKeyFor, type Value } from '@rowhouse/values';
import { badArgument } from '../errors.ts';
import { converter, withoutPadding } from '../types/convert.ts';
import { dataType, INTEGER, LONG_BYTES } from '../types/data-type.ts';
import { ANY_NUMBER, define, settled } from './define.ts';

const ALGORITHMS = new Map(
  Object.entries({ MD5: 'md5', SHA: 'sha1', SHA1: 'sha1', SHA2_256: 'sha256', SHA2_512: 'sha512' }),
);

/** SQL Server's algorithms are not published, so the numbers differ from its own. Equal values give equal ones. */
function checksum(byCollation: boolean): ScalarFunction {
  return settled(1, ANY_NUMBER, ({ args }) => {
    const readers = args.map(({ type, evaluate }) => {
      const key = hashKeyFor(type);
      const text = (value: Value): unknown =>
        typeof value !== 'string' ? key(value) : byCollation ? key(withoutPadding(value)) : value;
      return { evaluate, text };
    });
    return [
      INTEGER,
      (row) =>
        crc32(Buffer.from(readers.map(({ evaluate, text }) => text(evaluate(row)) ?? '\x01').join('\0'), 'utf16le')) |
        0,
    ];
  });
}

export const HASHING: FunctionTable = {
  hashbytes: define(['text', 'any'], dataType('varbinary', 8000), (name, value, { types: [, type] }) => {
    if (type.family !== 'text' && type.family !== 'bytes') throw badArgument(type.name, 2, 'hashbytes');
    const algorithm = ALGORITHMS.get(name.toUpperCase());
    return algorithm
      ? hash(algorithm, converter(type, LONG_BYTES, { explicit: true })(value) as Uint8Array, 'buffer')
      : null;
  }),
  checksum: checksum(true),
  binary_checksum: checksum(false),
};
