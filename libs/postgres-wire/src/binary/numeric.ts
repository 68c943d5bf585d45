import { WireError } from '../message-reader.ts';
import { type BinaryFormat, built } from './format.ts';

const NEGATIVE = 0x4000;
const SPECIAL_SIGNS: Readonly<Record<string, number>> = { NaN: 0xc000, Infinity: 0xd000, '-Infinity': 0xf000 };

/** A count of digits, the first one's power of 10,000, the sign, the scale, then the digits in base 10,000. */
export const NUMERIC: BinaryFormat = {
  encode(text) {
    const special = SPECIAL_SIGNS[text];
    const [whole, fraction = ''] = special ? [''] : text.replace('-', '').split('.');
    const wholeGroups = Math.ceil(whole.length / 4);
    const padded = whole.padStart(4 * wholeGroups, '0') + fraction.padEnd(4 * Math.ceil(fraction.length / 4), '0');
    const groups = padded.match(/.{4}/g)?.map(Number) ?? [];
    const first = groups.findIndex(Boolean);
    const digits = first < 0 ? [] : groups.slice(first, groups.findLastIndex(Boolean) + 1);
    return built((writer) => {
      writer.int16(digits.length).int16(first < 0 ? 0 : wholeGroups - 1 - first);
      writer.int16(special ?? (text.startsWith('-') ? NEGATIVE : 0)).int16(fraction.length);
      for (const digit of digits) writer.int16(digit);
    });
  },
  decode(reader) {
    const [count, weight, sign, scale] = [reader.int16(), reader.int16(), reader.int16() & 0xffff, reader.int16()];
    const digits = Array.from({ length: Math.max(count, 0) }, () => reader.int16());
    const special = Object.keys(SPECIAL_SIGNS).find((name) => SPECIAL_SIGNS[name] === sign);
    if (special) return special;
    if (scale < 0 || digits.some((digit) => digit < 0 || digit > 9999))
      throw new WireError('22P03', 'invalid digit or scale in external "numeric" value');
    const groups = (from: number, length: number): string =>
      Array.from({ length }, (_, at) => String(digits[from + at] ?? 0).padStart(4, '0')).join('');
    const whole = groups(0, Math.max(weight + 1, 0)).replace(/^0+/, '') || '0';
    const fraction = groups(weight + 1, Math.ceil(scale / 4)).slice(0, scale);
    return `${sign === NEGATIVE ? '-' : ''}${whole}${fraction && `.${fraction}`}`;
  },
};
