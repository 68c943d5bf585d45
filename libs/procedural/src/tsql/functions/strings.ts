import type { ScalarFunction } from '@rowhouse/sql';
import type { FunctionTable } from '@rowhouse/sql/extension';
import { collationOf, Decimal, decodeText, encodeText, isBinary } from '@rowhouse/values';
import { badArgument, TsqlError } from '../errors.ts';
import { quoted } from '../json/documents.ts';
import { nameParts } from '../syntax/names.ts';
import { fixedLength, textBytes } from '../types/bytes.ts';
import { asMoment, converter, withoutPadding } from '../types/convert.ts';
import { cultureNamed } from '../types/cultures.ts';
import { dataType, INTEGER, isNumeric, isUnicode, LONG_TEXT, NVARCHAR, varyingText } from '../types/data-type.ts';
import { formatMoment, formatNumber } from '../types/dotnet-formats.ts';
import { argumentAs, type Call, checkTextLength, define, grownFirst, likeFirst, settled, textSize } from './define.ts';
import { likeMatcher } from './like.ts';
import { exactly } from './numbers.ts';

const VARCHAR = dataType('varchar', 8000);
const QUOTE_PAIRS = ['[]', '()', '{}', '<>', "''", '""', '``'];

function checkedLength(length: number, name: string): number {
  if (length < 0)
    throw new TsqlError(name === 'right' ? 536 : 537, `Invalid length parameter passed to the ${name} function.`);
  return length;
}

/** Positions in it are those of the text. */
const folded = (text: string, { collation }: Call): string => collationOf(collation).key(text);

const SOUNDS = ['AEIOUY', 'BFPV', 'CGJKQSXZ', 'DT', 'L', 'MN', 'R'];

function soundex(text: string): string {
  const [word = ''] = /^[A-Z]+/.exec(text.toUpperCase()) ?? [];
  const codes = [...word.replace(/(?<!^)[HW]/g, '')].map((letter) =>
    SOUNDS.findIndex((group) => group.includes(letter)),
  );
  const rest = codes.filter((code, at) => at > 0 && code > 0 && code !== codes[at - 1]);
  return (word.slice(0, 1) + rest.join('')).padEnd(4, '0').slice(0, 4);
}

function trimming(fromStart: boolean, fromEnd: boolean): ScalarFunction {
  return define(['text', 'text?'], likeFirst, (text, characters = ' ', call) => {
    const [key, unwanted] = characters === ' ' ? [text, ' '] : [folded(text, call), folded(characters, call)];
    let [start, end] = [0, text.length];
    while (fromStart && start < end && unwanted.includes(key[start])) start++;
    while (fromEnd && end > start && unwanted.includes(key[end - 1])) end--;
    return text.slice(start, end);
  });
}

function concatenation(separated: boolean): ScalarFunction {
  return settled(separated ? 3 : 2, 254, (call) => {
    const sizes = call.types.map(textSize);
    const type = varyingText(
      call.types.some(isUnicode),
      sizes.reduce((sum, size) => sum + size + (separated ? sizes[0] : 0)),
    );
    const parts = call.args.map((_, at) => argumentAs(call, at, LONG_TEXT));
    const separator = separated ? parts.shift() : undefined;
    return [
      type,
      (row) => {
        const texts = parts.map((part) => part(row) as string | null).filter((text) => text !== null);
        checkTextLength(
          texts.reduce((sum, text) => sum + text.length, 0),
          call,
        );
        return texts.join((separator?.(row) as string | null) ?? '').slice(0, type.size);
      },
    ];
  });
}

/** Keeps the last pattern, which is nearly always the next one too. */
function matching(most: number, result: (position: number) => number): ScalarFunction {
  return {
    arity: [2, most],
    compile(...given) {
      let last: { pattern: string; escapeCharacter?: string; find: (text: string) => number } | undefined;
      return define(['text', 'text', 'text?'], INTEGER, (pattern, text, escapeCharacter, { collation }) => {
        if (last?.pattern !== pattern || last.escapeCharacter !== escapeCharacter)
          last = { pattern, escapeCharacter, find: likeMatcher(pattern, collation, escapeCharacter) };
        return result(last.find(text));
      }).compile(...given);
    },
  };
}

const cut = <Whole extends string | Uint8Array>(whole: Whole, start: number, length: number): Whole =>
  whole.slice(Math.max(start - 1, 0), Math.max(start - 1 + checkedLength(length, 'LEFT or SUBSTRING'), 0)) as Whole;
const textSubstring = define(['text', 'whole', 'whole'], likeFirst, (text, start, length) =>
  cut(text, start, length).toWellFormed(),
);
const bytesSubstring = define(
  ['bytes', 'whole', 'whole'],
  ({ types }) => dataType('varbinary', types[0].size),
  (bytes, start, length) => cut(bytes, start, length),
);

export const STRINGS: FunctionTable = {
  len: define(['text'], INTEGER, (text) => withoutPadding(text).length),
  datalength: define(['any'], INTEGER, (value, { types: [type] }) => {
    if (value instanceof Uint8Array) return value.length;
    if (type.family !== 'text' && type.family !== 'xml') return fixedLength(type);
    return textBytes(converter(type, LONG_TEXT)(value) as string, type).length;
  }),
  left: define(['text', 'whole'], likeFirst, (text, length) => cut(text, 1, length).toWellFormed()),
  right: define(['text', 'whole'], likeFirst, (text, length) =>
    text.slice(Math.max(text.length - checkedLength(length, 'right'), 0)).toWellFormed(),
  ),
  substring: {
    arity: [3, 3],
    compile: (args, ...rest) => (isBinary(args[0].type) ? bytesSubstring : textSubstring).compile(args, ...rest),
  },
  charindex: define(['text', 'text', 'whole?'], INTEGER, (sought, text, start = 1, call) =>
    sought === '' ? 0 : folded(text, call).indexOf(folded(sought, call), start - 1) + 1,
  ),
  patindex: matching(2, (position) => position),
  like: matching(3, (position) => Number(position > 0)),
  upper: define(['text'], likeFirst, (text) => text.replace(/[^ß]+/g, (part) => part.toUpperCase())),
  lower: define(['text'], likeFirst, (text) => text.toLowerCase()),
  ltrim: trimming(true, false),
  rtrim: trimming(false, true),
  trim: trimming(true, true),
  replace: define(['text', 'text', 'text'], grownFirst, (text, sought, replacement, call) => {
    if (sought === '') return text;
    const kept = folded(text, call).split(folded(sought, call));
    checkTextLength(text.length + kept.length * replacement.length, call);
    let end = -sought.length;
    const parts = kept.map(({ length }) => {
      end += sought.length + length;
      return text.slice(end - length, end);
    });
    return parts.join(replacement).slice(0, call.result.size);
  }),
  translate: define(['text', 'text', 'text'], grownFirst, (text, from, to, call) => {
    if (from.length !== to.length)
      throw new TsqlError(
        9828,
        'The second and third arguments of the TRANSLATE built-in function must contain an equal number of characters.',
      );
    const [key, sought] = [folded(text, call), folded(from, call)];
    return text.replace(/./gs, (character, at: number) => to[sought.indexOf(key[at])] ?? character);
  }),
  reverse: define(['text'], likeFirst, (text) => [...text].reverse().join('')),
  replicate: define(['text', 'whole'], grownFirst, (text, count, call) => {
    if (count < 0) return null;
    const times = text === '' ? 0 : Math.min(count, Math.floor(call.result.size / text.length));
    checkTextLength(times * text.length, call);
    return text.repeat(times);
  }),
  space: define(['whole'], VARCHAR, (count) => (count < 0 ? null : ' '.repeat(Math.min(count, VARCHAR.size)))),
  stuff: settled(4, 4, (call) => {
    const [text, start, length, inserted] = [LONG_TEXT, INTEGER, INTEGER, LONG_TEXT].map((type, at) =>
      argumentAs(call, at, type),
    );
    return [
      grownFirst(call),
      (row) => {
        const [whole, from, count] = [text(row), start(row), length(row)] as [
          string | null,
          number | null,
          number | null,
        ];
        if (whole === null || from === null || count === null || from < 1 || from > whole.length || count < 0)
          return null;
        const result = whole.slice(0, from - 1) + (inserted(row) ?? '') + whole.slice(from - 1 + count);
        checkTextLength(result.length, call);
        return result;
      },
    ];
  }),
  concat: concatenation(false),
  concat_ws: concatenation(true),
  ascii: define(['text'], INTEGER, (text) => encodeText(text.slice(0, 1), 'latin1')[0] ?? null),
  unicode: define(['text'], INTEGER, (text) => text.codePointAt(0) ?? null),
  char: define(['whole'], dataType('varchar', 1), (code) =>
    code < 0 || code > 255 ? null : decodeText(Uint8Array.of(code), 'latin1'),
  ),
  nchar: define(['whole'], dataType('nvarchar', 2), (code) =>
    code < 0 || code > 0x10ffff ? null : String.fromCodePoint(code),
  ),
  quotename: define(['text', 'text?'], dataType('nvarchar', 258), (text, quote = '[') => {
    const [open, close] = QUOTE_PAIRS.find((pair) => pair.includes(quote[0])) ?? '';
    return !open || text.length > 128 ? null : open + text.replaceAll(close, close + close) + close;
  }),
  parsename: define(['text', 'whole'], NVARCHAR, (name, piece) => {
    const parts = nameParts(name);
    return (parts.length <= 4 && piece >= 1 && parts.at(-piece)) || null;
  }),
  str: define(['float', 'whole?', 'whole?'], VARCHAR, (value, length = 10, digits = 0) => {
    if (length < 1 || length > VARCHAR.size || digits < 0) return null;
    const exact = Decimal.fromNumber(value);
    const room = length - String(exact.toInteger('down')).length - 1;
    const text = exact.rescale(Math.max(0, Math.min(digits, room, 16))).toString();
    return text.length > length ? '*'.repeat(length) : text.padStart(length);
  }),
  soundex: define(['text'], dataType('varchar', 5), (text) => soundex(text)),
  difference: define(
    ['text', 'text'],
    INTEGER,
    (a, b) => [...soundex(a)].filter((code, at) => code === soundex(b)[at]).length,
  ),
  string_escape: define(['text', 'text'], LONG_TEXT, (text, rules) => {
    if (rules.toLowerCase() !== 'json') throw new TsqlError(13622, 'An invalid value was specified for argument 2.');
    return quoted(text).slice(1, -1);
  }),
  format: define(['any', 'text', 'text?'], NVARCHAR, (value, pattern, culture, { types: [type] }) => {
    if (type.family === 'moment') {
      // A time is formatted as .NET's TimeSpan, whose hours run to 23.
      const own = type.name === 'time' ? pattern.replace(/(?<!\\)h/g, 'H') : pattern;
      return formatMoment(asMoment(type, type)(value), own, cultureNamed(culture));
    }
    if (!isNumeric(type)) throw badArgument(type.name, 1, 'format');
    return formatNumber(exactly(value), pattern, cultureNamed(culture));
  }),
};
