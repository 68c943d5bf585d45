import {
  BIGINT,
  characterCount,
  collationOf,
  isSingleUnit,
  LOB_BYTES,
  type SqlType,
  sliceCharacters,
} from '@rowhouse/values';
import type { ScalarFunction } from '../expressions/expression.ts';
import { displayLength, stringType, trimEndSpaces } from '../expressions/strings.ts';
import { type Call, define, type FunctionTable, fitsPacket } from './define.ts';

/** For a result that is no longer than the first argument. */
function partOfFirst({ args, collation }: Call): SqlType {
  return stringType(displayLength(args[0]), collation);
}

/** For a result whose length is `scale` times the argument at `index`, if that is a constant. */
function sizedBy(index: number, scale: (call: Call) => number = () => 1): (call: Call) => SqlType {
  return (call) => {
    const { constant } = call.args[index];
    return stringType(
      typeof constant === 'number' ? Math.ceil(Math.max(constant, 0)) * scale(call) : LOB_BYTES.long,
      call.collation,
    );
  };
}

function substring(text: string, position: number, length = Number.POSITIVE_INFINITY): string {
  const start = position < 0 ? characterCount(text) + position : position - 1;
  return start < 0 || length <= 0 ? '' : sliceCharacters(text, start, start + length);
}

function substringIndex(text: string, delimiter: string, count: number): string {
  if (delimiter === '' || count === 0) return '';
  const parts = text.split(delimiter);
  return (count > 0 ? parts.slice(0, count) : parts.slice(count)).join(delimiter);
}

function locate(wanted: string, text: string, position: number, { collation }: Call): number {
  if (position < 1 || (position > 1 && position > characterCount(text) + 1)) return 0;
  const { key } = collationOf(collation);
  const rest = key(position === 1 ? text : sliceCharacters(text, position - 1));
  const found = rest.indexOf(key(wanted));
  return found < 0 ? 0 : position + characterCount(rest.slice(0, found));
}

function pad(side: 'left' | 'right'): ScalarFunction {
  return define(['string', 'count', 'string'], sizedBy(1), (text, length, filler, call) => {
    if (length < 0 || !fitsPacket(length, call)) return null;
    const missing = length - characterCount(text);
    if (missing <= 0) return sliceCharacters(text, 0, length);
    if (filler === '') return '';
    const padding = sliceCharacters(filler.repeat(Math.ceil(missing / characterCount(filler))), 0, missing);
    return side === 'left' ? padding + text : text + padding;
  });
}

function repeat(text: string, count: number, call: Call): string | null {
  if (count <= 0 || text === '') return '';
  return fitsPacket(text.length * count, call) ? text.repeat(count) : null;
}

function trimStart(text: string, unwanted: string): string {
  let start = 0;
  while (unwanted !== '' && text.startsWith(unwanted, start)) start += unwanted.length;
  return text.slice(start);
}

function trimEnd(text: string, unwanted: string): string {
  let end = text.length;
  while (unwanted !== '' && text.endsWith(unwanted, end)) end -= unwanted.length;
  return text.slice(0, end);
}

function trimming(trim: (text: string, unwanted: string) => string): ScalarFunction {
  return define(['string', 'string?'], partOfFirst, (text, unwanted) => trim(text, unwanted ?? ' '));
}

/** MySQL maps one character to one, so `ß` stays and a final sigma is not special. Bytes have no case. */
function changingCase(change: (text: string) => string): ScalarFunction {
  const changeOne = (character: string): string => {
    const changed = change(character);
    return changed.length === character.length ? changed : character === 'İ' ? 'i' : character;
  };
  return define(['string'], partOfFirst, (text, { collation }) => {
    if (collation === 'binary') return text;
    return /^\p{ASCII}*$/u.test(text) ? change(text) : Array.from(text, changeOne).join('');
  });
}

function replace(text: string, from: string, to: string, call: Call): string | null {
  if (from === '') return text;
  const parts = text.split(from);
  return fitsPacket(text.length + (parts.length - 1) * (to.length - from.length), call) ? parts.join(to) : null;
}

function insert(text: string, position: number, length: number, addition: string, call: Call): string | null {
  if (position < 1 || position > characterCount(text)) return text;
  const rest = length < 0 ? '' : sliceCharacters(text, position - 1 + length);
  return fitsPacket(text.length + addition.length, call)
    ? sliceCharacters(text, 0, position - 1) + addition + rest
    : null;
}

/** The digit for each letter from A to Z. */
const SOUNDEX_CODES = '01230120022455012623010202';

/** MySQL's form: vowels are dropped before repeats, and the code is not cut to four characters. */
function soundex(text: string): string {
  let code = '';
  let last = '';
  for (const [letter] of text.matchAll(/\p{L}/gu)) {
    const upper = letter < '\x80' ? letter.toUpperCase() : letter;
    const digit = SOUNDEX_CODES[upper.charCodeAt(0) - 65] ?? '0';
    if (code !== '' && (digit === '0' || digit === last)) continue;
    code += code === '' ? upper : digit;
    last = digit;
  }
  return code === '' ? code : code.padEnd(4, '0');
}

const substringFunction = define(['string', 'count', 'count?'], partOfFirst, substring);
const lower = changingCase((text) => text.toLowerCase());
const upper = changingCase((text) => text.toUpperCase());
const characterLength = define(['string'], BIGINT, characterCount);

export const STRINGS: FunctionTable = {
  char_length: characterLength,
  character_length: characterLength,
  substring: substringFunction,
  substr: substringFunction,
  mid: substringFunction,
  left: define(['string', 'count'], partOfFirst, (text, length) => substring(text, 1, length)),
  right: define(['string', 'count'], partOfFirst, (text, length) =>
    length <= 0 ? '' : sliceCharacters(text, Math.max(0, characterCount(text) - length)),
  ),
  substring_index: define(['string', 'string', 'count'], partOfFirst, substringIndex),
  locate: define(['string', 'string', 'count?'], BIGINT, (wanted, text, position, call) =>
    locate(wanted, text, position ?? 1, call),
  ),
  instr: define(['string', 'string'], BIGINT, (text, wanted, call) => locate(wanted, text, 1, call)),
  lpad: pad('left'),
  rpad: pad('right'),
  repeat: define(
    ['string', 'count'],
    sizedBy(1, ({ args }) => displayLength(args[0])),
    repeat,
  ),
  space: define(['count'], sizedBy(0), (count, call) => repeat(' ', count, call)),
  trim: trimming((text, unwanted) => trimEnd(trimStart(text, unwanted), unwanted)),
  'trim leading': trimming(trimStart),
  'trim trailing': trimming(trimEnd),
  ltrim: define(['string'], partOfFirst, (text) => trimStart(text, ' ')),
  rtrim: define(['string'], partOfFirst, trimEndSpaces),
  lower,
  lcase: lower,
  upper,
  ucase: upper,
  reverse: define(['string'], partOfFirst, (text) =>
    (isSingleUnit(text) ? text.split('') : [...text]).reverse().join(''),
  ),
  replace: define(
    ['string', 'string', 'string'],
    ({ args, collation }) => stringType(displayLength(args[0]) * Math.max(1, displayLength(args[2])), collation),
    replace,
  ),
  insert: define(
    ['string', 'count', 'count', 'string'],
    ({ args, collation }) => stringType(displayLength(args[0]) + displayLength(args[3]), collation),
    insert,
  ),
  soundex: define(
    ['string'],
    ({ args, collation }) => stringType(Math.max(4, displayLength(args[0])), collation),
    soundex,
  ),
};
