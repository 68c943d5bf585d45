import {
  BIGINT,
  collationOf,
  encodeText,
  findCollation,
  isText,
  LONGBLOB,
  type SqlType,
  TRUTH,
  varchar,
} from '@rowhouse/values';
import { collationMismatch, unknownCollation } from '../errors.ts';
import { cast } from '../expressions/cast.ts';
import { derivationOf } from '../expressions/coercibility.ts';
import { evaluatorAs } from '../expressions/convert.ts';
import { COERCIBILITY, type Evaluator, type Expression, type ScalarFunction } from '../expressions/expression.ts';
import { collationOfCharset } from '../expressions/literals.ts';
import { charsetOf, displayLength, isStringLike, stringType } from '../expressions/strings.ts';
import { ANY_NUMBER, compileCall, define, type FunctionTable, keywordOf, overloaded, readArgument } from './define.ts';

const collate: ScalarFunction = {
  arity: [2, 2],
  compile([operand, nameArgument], context, name) {
    const wanted = keywordOf(nameArgument, name);
    const collation = findCollation(wanted);
    if (!collation) throw unknownCollation(wanted);
    const charset = charsetOf(operand.type);
    if (isStringLike(operand.type) && collation.charset !== charset) throw collationMismatch(collation.name, charset);
    const type = stringType(displayLength(operand), collation.name);
    return {
      type,
      nullable: operand.nullable,
      coercibility: COERCIBILITY.explicit,
      evaluate: evaluatorAs(operand, type, context),
    };
  },
};

const convertUsing: ScalarFunction = {
  arity: [2, 2],
  compile([operand, charset], context, name) {
    const collation = collationOfCharset(keywordOf(charset, name));
    return cast(operand, collation === 'binary' ? LONGBLOB : { kind: 'text', size: 'long', collation }, context);
  },
};

/** A function of its argument's type alone. */
function describing(type: SqlType, describe: (operand: Expression) => string | number): ScalarFunction {
  return {
    arity: [1, 1],
    compile([operand]) {
      const description = describe(operand);
      return { type, nullable: false, coercibility: COERCIBILITY.system, evaluate: () => description };
    },
  };
}

function shownCollation(operand: Expression): string {
  return isStringLike(operand.type) || operand.type.kind === 'json' ? derivationOf(operand).collation : 'binary';
}

const utf8Length = define(['text'], BIGINT, (text) => Buffer.byteLength(text));
const encodedLength = define(['bytes'], BIGINT, (bytes) => bytes.length);
const length = overloaded([1, 1], ([{ type }]) =>
  isText(type) && charsetOf(type) === 'utf8mb4' ? utf8Length : encodedLength,
);

/** Each number gives its bytes, big-endian, without leading zeros. NULLs are skipped. */
const char: ScalarFunction = {
  arity: [1, ANY_NUMBER],
  compile: (args, context, name) =>
    compileCall({ name, args, context }, [], stringType(args.length * 4, 'binary'), (call): Evaluator => {
      const codes = args.map((_, index) => readArgument(call, index, 'word'));
      return (row) => {
        const present = codes.map((code) => code(row)).filter((code) => code !== null);
        const hex = present.map((code) => BigInt.asUintN(32, BigInt(code)).toString(16));
        return Buffer.from(hex.map((digits) => (digits.length % 2 ? `0${digits}` : digits)).join(''), 'hex');
      };
    }),
};

const ord = define(['string'], BIGINT, (text, { collation }) => {
  const [first = '\0'] = text;
  if (collation === 'binary') return first.charCodeAt(0);
  return encodeText(first, collationOf(collation).charset).reduce((code, byte) => code * 256 + byte, 0);
});

/** Like Git, it looks for a zero byte near the start. */
const BINARY_SNIFF_LENGTH = 8000;

export const CHARSETS: FunctionTable = {
  collate,
  'convert using': convertUsing,
  binary: { arity: [1, 1], compile: ([operand], context) => cast(operand, LONGBLOB, context) },
  charset: describing(varchar(64), (operand) => collationOf(shownCollation(operand)).charset),
  collation: describing(varchar(64), shownCollation),
  coercibility: describing(BIGINT, (operand) => derivationOf(operand).coercibility),
  length,
  octet_length: length,
  bit_length: define(['bytes'], BIGINT, (bytes) => bytes.length * 8),
  ascii: define(['bytes'], BIGINT, (bytes) => bytes[0] ?? 0),
  ord,
  char,
  is_binary: define(['bytes'], TRUTH, (bytes) => Number(bytes.subarray(0, BINARY_SNIFF_LENGTH).includes(0))),
};
