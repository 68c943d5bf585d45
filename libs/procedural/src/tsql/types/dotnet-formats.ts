// FORMAT's patterns, which are .NET's. Each function gives `null` for a pattern that is not valid.

import { Decimal } from '@rowhouse/values';
import type { Culture } from './cultures.ts';
import { type Moment, offsetText, pad, partsOf, weekdayOf } from './moment.ts';
import { grouped, scientific } from './number-text.ts';

const HUNDRED = new Decimal(100);
const CURRENCIES: Readonly<Record<string, string>> = Object.fromEntries(
  `US:USD GB:GBP CA:CAD AU:AUD NZ:NZD JP:JPY CN:CNY IN:INR CH:CHF SE:SEK NO:NOK DK:DKK PL:PLN CZ:CZK BR:BRL MX:MXN ZA:ZAR
   KR:KRW DE:EUR FR:EUR ES:EUR IT:EUR NL:EUR IE:EUR PT:EUR AT:EUR BE:EUR FI:EUR GR:EUR`
    .split(/\s+/)
    .map((pair) => pair.split(':')),
);

function fixed(value: Decimal, digits: number, { point }: Culture, thousands = ''): string {
  const [whole, fraction] = value.rescale(digits).toString().split('.');
  return grouped(whole, thousands) + (fraction ? point + fraction : '');
}

function currencyText(value: Decimal, digits: number | undefined, culture: Culture): string {
  const currency = CURRENCIES[new Intl.Locale(culture.name).maximize().region ?? ''];
  if (!currency) return `¤${fixed(value, digits ?? 2, culture, culture.thousands)}`;
  const currencySign = currency === 'USD' ? 'accounting' : 'standard';
  const options = {
    style: 'currency',
    currency,
    currencySign,
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  } as const;
  return new Intl.NumberFormat(culture.name, options).format(value.toString() as `${number}`).replaceAll('\u00a0', ' ');
}

function standardNumber(value: Decimal, letter: string, digits: number | undefined, culture: Culture): string | null {
  const isWhole = value.scale === 0;
  switch (letter.toUpperCase()) {
    case 'C':
      return currencyText(value, digits, culture);
    case 'D':
      return isWhole
        ? (value.sign < 0 ? '-' : '') +
            value
              .abs()
              .toString()
              .padStart(digits ?? 0, '0')
        : null;
    case 'E':
      return scientific(value.toNumber(), (digits ?? 6) + 1)
        .replace('e', letter)
        .replace('.', culture.point);
    case 'F':
      return fixed(value, digits ?? 2, culture);
    case 'G':
      return (digits ? String(Number(value.toNumber().toPrecision(digits))) : value.toString()).replace(
        '.',
        culture.point,
      );
    case 'N':
      return fixed(value, digits ?? 2, culture, culture.thousands);
    case 'P':
      return `${fixed(value.multiply(HUNDRED), digits ?? 2, culture, culture.thousands)}%`;
    case 'X': {
      const whole = BigInt(value.toInteger());
      const hex = BigInt.asUintN(whole < -(2n ** 31n) || whole >= 0n ? 64 : 32, whole).toString(16);
      return isWhole ? (letter === 'X' ? hex.toUpperCase() : hex).padStart(digits ?? 0, '0') : null;
    }
    default:
      return null;
  }
}

const literalOf = (token: string): string => token.replace(/^\\|^(["'])(.*)\1$/s, '$2');
const isDigitMark = (token: string): boolean => token === '0' || token === '#';

function customNumber(given: Decimal, pattern: string, culture: Culture): string {
  const sections = pattern.split(';');
  const own = given.sign < 0 ? sections[1] : given.sign === 0 ? sections[2] : undefined;
  const tokens: string[] = (own || sections[0]).match(/\\.|'[^']*'|"[^"]*"|./gs) ?? [];
  const point = tokens.includes('.') ? tokens.indexOf('.') : tokens.length;
  const [before, after] = [tokens.slice(0, point), tokens.slice(point + 1)];
  const [wholeMarks, fractionMarks] = [before.filter(isDigitMark), after.filter(isDigitMark)];
  const lastMark = before.findLastIndex(isDigitMark);
  // Commas after the last digit each divide by a thousand.
  const thousandths = /^,*/.exec(before.slice(lastMark + 1).join(''))?.[0].length ?? 0;
  const scaled = given.abs().multiply(Decimal.fromExponent(1, (tokens.includes('%') ? 2 : 0) - 3 * thousandths));
  const value = scaled.rescale(fractionMarks.length);
  const [allWhole, allFraction = ''] = value.toString().split('.');
  const leastWhole = wholeMarks.includes('0') ? wholeMarks.length - wholeMarks.indexOf('0') : 0;
  const whole = allWhole.replace(/^0$/, '').padStart(leastWhole, '0');
  const fraction = [...allFraction.replace(/0+$/, '').padEnd(fractionMarks.lastIndexOf('0') + 1, '0')];
  const separator = before.slice(0, lastMark).includes(',') ? culture.thousands : '';
  const digits = [...whole].map(
    (digit, at) => digit + (at < whole.length - 1 && (whole.length - at) % 3 === 1 ? separator : ''),
  );
  let marksLeft = wholeMarks.length;
  const left = before.map((token) => {
    if (!isDigitMark(token)) return token === ',' ? '' : literalOf(token);
    return digits.splice(0, Math.max(0, digits.length - --marksLeft)).join('');
  });
  const middle = (point < tokens.length ? digits.join('') : '') + (fraction.length > 0 ? culture.point : '');
  const right = after.map((token) => (isDigitMark(token) ? (fraction.shift() ?? '') : literalOf(token)));
  return (given.sign < 0 && !own && value.sign !== 0 ? '-' : '') + left.join('') + middle + right.join('');
}

export function formatNumber(value: Decimal, pattern: string, culture: Culture): string | null {
  const [, letter, digits] = /^([a-z])(\d\d?)?$/i.exec(pattern || 'G') ?? [];
  if (!letter) return customNumber(value, pattern, culture);
  return standardNumber(value, letter, digits === undefined ? undefined : Number(digits), culture);
}

function standardPattern(letter: string, { name, shortDate, twelveHours }: Culture): string | undefined {
  const longDate =
    name.toLowerCase() === 'en-us' ? 'dddd, MMMM d, yyyy' : /^de/i.test(name) ? 'dddd, d. MMMM yyyy' : 'dd MMMM yyyy';
  const [shortTime, longTime] = twelveHours ? ['h:mm tt', 'h:mm:ss tt'] : ['HH:mm', 'HH:mm:ss'];
  const patterns: Record<string, string> = {
    d: shortDate,
    D: longDate,
    f: `${longDate} ${shortTime}`,
    F: `${longDate} ${longTime}`,
    g: `${shortDate} ${shortTime}`,
    G: `${shortDate} ${longTime}`,
    m: 'MMMM d',
    o: 'yyyy-MM-ddTHH:mm:ss.fffffff',
    r: "ddd, dd MMM yyyy HH:mm:ss 'GMT'",
    s: 'yyyy-MM-ddTHH:mm:ss',
    t: shortTime,
    T: longTime,
    u: 'yyyy-MM-dd HH:mm:ssZ',
    y: 'MMMM yyyy',
  };
  return patterns[letter] ?? ('MORY'.includes(letter) ? patterns[letter.toLowerCase()] : undefined);
}

export function formatMoment(moment: Moment, given: string, culture: Culture): string | null {
  const pattern = given.length > 1 ? given : standardPattern(given || 'G', culture);
  if (pattern === undefined) return null;
  const { year, month, day, hour, minute, second, fraction } = partsOf(moment);
  const numbers: Record<string, number> = { M: month, d: day, H: hour, h: hour % 12 || 12, m: minute, s: second };
  const names: Record<string, string> = { M: culture.months[month - 1], d: culture.weekdays[weekdayOf(moment.days)] };
  return pattern.replace(/\\.|'[^']*'|"[^"]*"|%|([yMdHhmsfFtz])\1*/gs, (token, letter: string | undefined) => {
    if (!letter) return token === '%' ? '' : literalOf(token);
    const { length } = token;
    if (length > 2 && letter in names) return length === 3 ? names[letter].slice(0, 3) : names[letter];
    if (letter in numbers) return pad(numbers[letter], Math.min(length, 2));
    if (letter === 'y') return pad(length <= 2 ? year % 100 : year, length);
    if (letter === 't') return (hour < 12 ? 'AM' : 'PM').slice(0, length);
    if (letter === 'z') return offsetText(moment.offset).slice(0, length < 3 ? 3 : undefined);
    const digits = pad(fraction, 7).slice(0, length);
    return letter === 'f' ? digits : digits.replace(/0+$/, '');
  });
}
