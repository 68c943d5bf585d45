import { bufferOf, type SqlType } from '@rowhouse/values';
import type { Evaluator, ScalarFunction } from '../expressions/expression.ts';
import { isNumber } from '../expressions/numbers.ts';
import { displayLength, maxBytesPerCharacter, stringType } from '../expressions/strings.ts';
import {
  type Call,
  compileCall,
  define,
  type FunctionTable,
  fitsPacket,
  overloaded,
  readArgument,
  refuseArgument,
  text,
} from './define.ts';

const BASE64_LINE = /.{76}(?=.)/g;
const QUOTE_ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', "'": "\\'", '\0': '\\0', '\x1a': '\\Z' };

/** Text that takes up to `factor` characters for each byte of the argument. */
function expansion(factor: number): (call: Call) => SqlType {
  return ({ args: [first], context }) =>
    stringType(Math.ceil(displayLength(first) * maxBytesPerCharacter(first.type) * factor) + 4, context.collation);
}

function decodedType({ args }: Call): SqlType {
  return stringType(displayLength(args[0]), 'binary');
}

const hexOfNumber = define(['word'], text(16), (word) => word.toString(16).toUpperCase());

const hexOfBytes = define(['bytes'], expansion(2), (bytes, call) =>
  fitsPacket(bytes.length * 2, call) ? bufferOf(bytes).toString('hex').toUpperCase() : null,
);

function fromBase64(input: string): Uint8Array | null {
  const digits = input.replace(/\s/g, '');
  return digits.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(digits) ? Buffer.from(digits, 'base64') : null;
}

/** NULL gives the word NULL, so that the result can always stand in a statement. */
const quote: ScalarFunction = {
  arity: [1, 1],
  compile(args, context, name) {
    const gives = ({ collation }: Call) => stringType(displayLength(args[0]) * 2 + 4, collation);
    return compileCall({ name, args, context }, args, gives, (call): Evaluator => {
      const read = readArgument(call, 0, 'string');
      return (row) => {
        const value = read(row);
        if (value === null) return 'NULL';
        // biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that need escaping
        const quoted = `'${value.replace(/[\\'\0\x1a]/g, (character) => QUOTE_ESCAPES[character])}'`;
        return fitsPacket(quoted.length, call) ? quoted : null;
      };
    });
  },
};

export const ENCODINGS: FunctionTable = {
  hex: overloaded([1, 1], ([{ type }]) => (isNumber(type) ? hexOfNumber : hexOfBytes)),
  unhex: define(['text'], decodedType, (digits, call) =>
    /^[\da-f]*$/i.test(digits)
      ? Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex')
      : refuseArgument('string', digits, call),
  ),
  to_base64: define(['bytes'], expansion(1.36), (bytes, call) =>
    fitsPacket((bytes.length * 4) / 3, call) ? bufferOf(bytes).toString('base64').replace(BASE64_LINE, '$&\n') : null,
  ),
  from_base64: define(['text'], decodedType, fromBase64),
  quote,
};
