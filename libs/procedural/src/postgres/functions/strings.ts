import { createHash, randomUUID } from 'node:crypto';
import { bufferOf, characterCount, sliceCharacters, type Value } from '@rowhouse/values';
import { fail } from '../errors.ts';
import { quoteIdentifier, quoteLiteral } from '../syntax/names.ts';
import { fromText, toText } from '../types/text.ts';
import { TYPES } from '../types/types.ts';
import { type Builtin, type Call, define, defineLenient, defineSet, volatile } from './define.ts';

/** Half of what a JavaScript string can hold. */
const LONGEST_TEXT = 2 ** 28;

export function checkLength(length: number): void {
  if (length > LONGEST_TEXT) fail('54000', `a text may hold at most ${LONGEST_TEXT} characters`);
}

function joined(a: string, b: string): string {
  checkLength(a.length + b.length);
  return a + b;
}

/** The output form of the call's argument at this position. */
const shown = (value: Value, at: number, { types, session }: Call): string => toText(value, types[at], session);
/** Unlike the output form, a cast spells out `true`. */
const asText = (value: Value, at: number, call: Call): string =>
  call.types[at].kind === 'bool' ? String(value !== 0) : shown(value, at, call);

function trimming(start: boolean, end: boolean): (text: string, characters: string | undefined) => string {
  return (text, characters = ' ') => {
    const [all, unwanted] = [[...text], new Set(characters)];
    const isKept = (character: string): boolean => !unwanted.has(character);
    return all.some(isKept)
      ? all.slice(start ? all.findIndex(isKept) : 0, end ? all.findLastIndex(isKept) + 1 : undefined).join('')
      : '';
  };
}

function padding(left: boolean): (text: string, length: number, fill: string | undefined) => string {
  return (text, length, fill = ' ') => {
    checkLength(length);
    const missing = length - characterCount(text);
    if (missing <= 0 || fill === '') return sliceCharacters(text, 0, Math.max(length, 0));
    const pad = sliceCharacters(fill.repeat(Math.ceil(missing / characterCount(fill))), 0, missing);
    return left ? pad + text : text + pad;
  };
}

function bounds(from: number, length: number | undefined): [start: number, end: number | undefined] {
  if (length !== undefined && length < 0) fail('22011', 'negative substring length not allowed');
  return [Math.max(from - 1, 0), length === undefined ? undefined : Math.max(from - 1 + length, 0)];
}

function format(template: string, values: readonly Value[], call: Call): string {
  let next = 0;
  const take = (position: string | undefined): string | null => {
    const at = position ? Number.parseInt(position, 10) - 1 : next;
    next = at + 1;
    if (at < 0 || at >= values.length) fail('22023', 'too few arguments for format()');
    return values[at] === null ? null : shown(values[at], at + 1, call);
  };
  return template.replace(/%(?:%|(\d+\$)?(-?)(\d+|\*)?(.?))/gs, (whole, position, flag, width, form) => {
    if (whole === '%%') return '%';
    if (form === '' || !'sIL'.includes(form))
      fail('22023', `unrecognized format() type specifier "${form}"`, { hint: 'For a single "%" use "%%".' });
    const size = Number(width === '*' ? take(undefined) : (width ?? 0));
    const text = take(position);
    if (text === null && form === 'I') fail('22004', 'null values cannot be formatted as an SQL identifier');
    const quoted =
      text === null
        ? form === 'L'
          ? 'NULL'
          : ''
        : form === 's'
          ? text
          : form === 'I'
            ? quoteIdentifier(text)
            : quoteLiteral(text);
    return padding(!flag && size > 0)(quoted, Math.max(Math.abs(size), characterCount(quoted)), ' ');
  });
}

function split(text: string, delimiter: string | null, nullText: string | null | undefined): (string | null)[] {
  const parts = text === '' ? [] : delimiter === null ? [...text] : delimiter === '' ? [text] : text.split(delimiter);
  return parts.map((part) => (part === nullText ? null : part));
}

function encoding(name: string): 'hex' | 'base64' | 'escape' {
  const lower = name.toLowerCase();
  return lower === 'hex' || lower === 'base64' || lower === 'escape'
    ? lower
    : fail('22023', `unrecognized encoding: "${name}"`);
}

function characterSet(name: string): 'utf8' | 'latin1' {
  const lower = name.toLowerCase().replace('-', '');
  return lower === 'utf8' || lower === 'latin1'
    ? lower
    : fail('22023', `invalid encoding name "${name}"`, { hint: 'Use UTF8 or LATIN1.' });
}

const present = (values: readonly Value[], first: number, call: Call): string[] =>
  values.flatMap((value, at) => (value === null ? [] : shown(value, first + at, call)));

export const STRINGS: readonly Builtin[] = [
  define('||', ['text', 'text'], 'text', (a, b) => joined(a, b)),
  define('||', ['text', 'nonarray'], 'text', (a, b, call) => joined(a, asText(b, 1, call))),
  define('||', ['nonarray', 'text'], 'text', (a, b, call) => joined(asText(a, 0, call), b)),
  defineLenient('concat', ['any...'], 'text', (values, call) => present(values, 0, call).join('')),
  defineLenient('concat_ws', ['text', 'any...'], 'text', (separator, values, call) =>
    separator === null ? null : present(values, 1, call).join(separator),
  ),
  defineLenient(
    'format',
    ['text', 'any...'],
    'text',
    (template, values, call) => template && format(template, values, call),
  ),
  define('length char_length character_length', ['text'], 'int4', (text) => characterCount(text)),
  define('octet_length', ['text'], 'int4', (text) => Buffer.byteLength(text)),
  define('bit_length', ['text'], 'int4', (text) => Buffer.byteLength(text) * 8),
  define('lower', ['text'], 'text', (text) => text.toLowerCase()),
  define('upper', ['text'], 'text', (text) => text.replace(/[^ß]+/g, (part) => part.toUpperCase())),
  define('initcap', ['text'], 'text', (text) =>
    text.toLowerCase().replace(/(?<![\p{L}\p{N}])\p{L}/gu, (first) => first.toUpperCase()),
  ),
  define('substring substr', ['text', 'int4', 'int4?'], 'text', (text, from, length) =>
    sliceCharacters(text, ...bounds(from, length)),
  ),
  define('left', ['text', 'int4'], 'text', (text, count) =>
    sliceCharacters(text, 0, count < 0 ? Math.max(characterCount(text) + count, 0) : count),
  ),
  define('right', ['text', 'int4'], 'text', (text, count) =>
    sliceCharacters(text, count < 0 ? -count : Math.max(characterCount(text) - count, 0)),
  ),
  define('strpos position', ['text', 'text'], 'int4', (text, part) =>
    text.includes(part) ? characterCount(text.slice(0, text.indexOf(part))) + 1 : 0,
  ),
  define(
    'overlay',
    ['text', 'text', 'int4', 'int4?'],
    'text',
    (text, part, from, length = characterCount(part)) =>
      sliceCharacters(text, ...bounds(1, from - 1)) + part + sliceCharacters(text, Math.max(from - 1 + length, 0)),
  ),
  define('btrim', ['text', 'text?'], 'text', trimming(true, true)),
  define('ltrim', ['text', 'text?'], 'text', trimming(true, false)),
  define('rtrim', ['text', 'text?'], 'text', trimming(false, true)),
  define('lpad', ['text', 'int4', 'text?'], 'text', padding(true)),
  define('rpad', ['text', 'int4', 'text?'], 'text', padding(false)),
  define('repeat', ['text', 'int4'], 'text', (text, count) => {
    checkLength(text.length * count);
    return text.repeat(Math.max(count, 0));
  }),
  define('replace', ['text', 'text', 'text'], 'text', (text, from, to) =>
    from === '' ? text : text.split(from).join(to),
  ),
  define('translate', ['text', 'text', 'text'], 'text', (text, from, to) => {
    const [sources, targets] = [[...from], [...to]];
    return [...text]
      .map((character) => (sources.includes(character) ? (targets[sources.indexOf(character)] ?? '') : character))
      .join('');
  }),
  define('reverse', ['text'], 'text', (text) => [...text].reverse().join('')),
  define('starts_with ^@', ['text', 'text'], 'bool', (text, start) => text.startsWith(start)),
  define('split_part', ['text', 'text', 'int4'], 'text', (text, delimiter, field) =>
    field === 0
      ? fail('22023', 'field position must not be zero')
      : (split(text, delimiter, null).at(field > 0 ? field - 1 : field) ?? ''),
  ),
  defineLenient('string_to_array', ['text', 'text', 'text?'], 'text[]', (text, delimiter, nullText) =>
    text === null ? null : split(text, delimiter, nullText),
  ),
  defineSet('string_to_table', ['text', 'text', 'text?'], 'text', (text, delimiter, nullText) =>
    split(text, delimiter, nullText).map((part) => [part]),
  ),
  define('ascii', ['text'], 'int4', (text) => text.codePointAt(0) ?? 0),
  define('chr', ['int4'], 'text', (code) =>
    code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : fail('54000', `no character has the code ${code}`),
  ),
  define('quote_ident', ['text'], 'text', (name) => quoteIdentifier(name)),
  define('quote_literal', ['any'], 'text', (value, call) => quoteLiteral(asText(value, 0, call))),
  defineLenient('quote_nullable', ['any'], 'text', (value, call) =>
    value === null ? 'NULL' : quoteLiteral(asText(value, 0, call)),
  ),
  ...(['text', 'bytea'] as const).map((kind) =>
    define('md5', [kind], 'text', (data) => createHash('md5').update(data).digest('hex')),
  ),
  ...['sha224', 'sha256', 'sha384', 'sha512'].map((name) =>
    define(name, ['bytea'], 'bytea', (data) => createHash(name).update(data).digest()),
  ),
  volatile(define('gen_random_uuid uuid_generate_v4', [], 'uuid', () => randomUUID())),
  define('||', ['bytea', 'bytea'], 'bytea', (a, b) => Buffer.concat([a, b])),
  define('length octet_length', ['bytea'], 'int4', (bytes) => bytes.length),
  define('substring substr', ['bytea', 'int4', 'int4?'], 'bytea', (bytes, from, length) =>
    bytes.subarray(...bounds(from, length)),
  ),
  define(
    'get_byte',
    ['bytea', 'int4'],
    'int4',
    (bytes, at) => bytes[at] ?? fail('2202E', `index ${at} out of valid range, 0..${bytes.length - 1}`),
  ),
  define('encode', ['bytea', 'text'], 'text', (bytes, name) => {
    const form = encoding(name);
    if (form !== 'escape')
      return form === 'hex' ? bufferOf(bytes).toString(form) : bufferOf(bytes).toString(form).replace(/.{76}/g, '$&\n');
    return [...bytes]
      .map((byte) =>
        byte === 0 || byte > 127
          ? `\\${byte.toString(8).padStart(3, '0')}`
          : String.fromCharCode(byte).replace('\\', '\\\\'),
      )
      .join('');
  }),
  define('decode', ['text', 'text'], 'bytea', (text, name, { session }) => {
    const form = encoding(name);
    if (form !== 'base64') return fromText(form === 'hex' ? `\\x${text}` : text, TYPES.bytea, session) as Uint8Array;
    return /^[\w+/=\s]*$/.test(text)
      ? Buffer.from(text, form)
      : fail('22023', 'invalid symbol found while decoding base64 sequence');
  }),
  define('convert_to', ['text', 'text'], 'bytea', (text, name) => Buffer.from(text, characterSet(name))),
  define('convert_from', ['bytea', 'text'], 'text', (bytes, name) => bufferOf(bytes).toString(characterSet(name))),
];
