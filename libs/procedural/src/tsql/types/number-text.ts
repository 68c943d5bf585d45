import { Decimal, type Integer, parseInteger } from '@rowhouse/values';
import { pad } from './moment.ts';

/** Longer text is no number of any type, and would be slow to read. */
const LONGEST_NUMBER = 400;

function trimmed(text: string): string {
  const bare = text.trim();
  return bare.length > LONGEST_NUMBER ? 'too long' : bare;
}

/** Blank text is 0 to each of these but `parseDecimal`. */
export function parseWhole(text: string): Integer | undefined {
  const [, sign, digits] = /^([+-]?) *(\d*)$/.exec(trimmed(text)) ?? [];
  return digits === undefined ? undefined : parseInteger(`${sign}${digits || '0'}`);
}

export function parseDecimal(text: string): Decimal | undefined {
  return /e/i.test(text) ? undefined : Decimal.parse(trimmed(text));
}

export function parseMoney(text: string): Decimal | undefined {
  const bare = trimmed(text)
    .replace(/^([+-]?)\p{Sc} */u, '$1')
    .replaceAll(',', '');
  return /^[+-]?\.?$/.test(bare) ? Decimal.ZERO : parseDecimal(bare);
}

export function parseFloating(text: string): number | undefined {
  const bare = trimmed(text).replace(/d/i, 'e');
  return /^([+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?)?$/i.test(bare) ? Number(bare) : undefined;
}

export function grouped(digits: string, separator: string): string {
  return digits.replace(/\B(?=(\d{3})+$)/g, separator);
}

export function styledMoney(value: Decimal, style: number | undefined): string {
  if (style === 2 || style === 126) return value.rescale(4).toString();
  const [whole, cents] = value.rescale(2).toString().split('.');
  return `${style ? grouped(whole, ',') : whole}.${cents}`;
}

export function scientific(value: number, digits: number): string {
  return value.toExponential(digits - 1).replace(/\d+$/, (exponent) => pad(Number(exponent), 3));
}

export function styledFloat(value: number, style: number | undefined): string {
  const digits = { 1: 8, 2: 16, 3: 17, 126: 16 }[style ?? 0];
  if (digits) return scientific(value, digits);
  const rounded = Number(value.toPrecision(6));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e6);
  return isPlain ? String(rounded) : scientific(rounded, 6).replace(/\.?0*e/, 'e');
}
