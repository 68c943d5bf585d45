// to_char and to_number.
import { Decimal } from '@rowhouse/values';
import { refuse } from '../errors.ts';
import { numericOfFloat, parseNumeric } from '../types/numbers.ts';
import { ordinalSuffix } from './date-templates.ts';
import { type Builtin, define } from './define.ts';

const TOKEN = /"[^"]*"|FM|MI|PL|PR|SG|TH|RN|EEEE|./gis;
const isDigit = (code: string): boolean => code === '9' || code === '0';

function formatNumber(value: Decimal, template: string): string {
  const written = template.match(TOKEN) ?? [];
  const codes = written.map((token) => ({ D: '.', G: ',' })[token.toUpperCase()] ?? token.toUpperCase());
  const unknown = codes.find((code) => ['RN', 'EEEE', 'V', 'PL'].includes(code));
  if (unknown) refuse(`${unknown} in a number's template`);
  const compact = codes.includes('FM');
  const blank = compact ? '' : ' ';
  const point = codes.includes('.') ? codes.indexOf('.') : codes.length;
  const [wholeCodes, fractionCodes] = [codes.slice(0, point).filter(isDigit), codes.slice(point).filter(isDigit)];
  const rounded = value.rescale(fractionCodes.length);
  const negative = rounded.sign < 0;
  const [written0, fraction = ''] = rounded.abs().toString().split('.');
  const zeros = wholeCodes.includes('0') ? wholeCodes.length - wholeCodes.indexOf('0') : 0;
  const whole = (
    written0 === '0' && fractionCodes.length > 0 && !(compact && rounded.sign === 0 && !fractionCodes.includes('0'))
      ? ''
      : written0
  ).padStart(zeros, '0');
  const overflows = whole.length > wholeCodes.length;
  const decimals = compact
    ? Math.max(fraction.replace(/0+$/, '').length, fractionCodes.lastIndexOf('0') + 1)
    : fraction.length;
  const digits = overflows
    ? '#'.repeat(wholeCodes.length + fraction.length)
    : whole.padStart(wholeCodes.length) + fraction.slice(0, decimals);

  // A sign that has no place of its own stands just before the first digit.
  const explicitSign = negative ? '-' : '+';
  const signLeads = codes.includes('S') && codes.indexOf('S') < codes.findIndex(isDigit);
  const placed = codes.some((code) => code === 'MI' || code === 'SG' || code === 'S');
  const sign = signLeads ? explicitSign : placed ? '' : !negative ? blank : codes.includes('PR') ? '<' : '-';
  let started = false;
  let next = 0;
  const start = (text: string): string => {
    const before = started ? '' : sign;
    started = true;
    return before + text;
  };
  const pieces = codes.map((code, at) => {
    if (isDigit(code)) {
      const digit = digits[next++] ?? '';
      return digit === ' ' ? blank : start(digit);
    }
    if (code === '.') return start('.');
    const fixed: Readonly<Record<string, string>> = {
      FM: '',
      L: ' ',
      ',': started ? ',' : blank,
      S: signLeads ? '' : explicitSign,
      SG: explicitSign,
      MI: negative ? '-' : blank,
      PR: negative ? '>' : blank,
      TH: negative ? '' : ordinalSuffix(Number(whole.slice(-2)), written[at]),
    };
    return fixed[code] ?? written[at].replace(/^"(.*)"$/s, '$1');
  });
  return pieces.join('');
}

function readNumber(text: string, template: string): Decimal {
  const value = parseNumeric(text.replace(/[^\d.]/g, '') || ' ');
  const scale = /[.d](.*)/i.exec(template)?.[1].replace(/[^09]/g, '').length ?? 0;
  const cut = value.rescale(Math.min(scale, value.scale), 'down');
  return /[-<]/.test(text) ? cut.negate() : cut;
}

export const NUMBER_TEMPLATES: readonly Builtin[] = [
  define('to_char', ['numeric', 'text'], 'text', (value, template) => formatNumber(value, template)),
  ...(['int4', 'int8'] as const).map((kind) =>
    define('to_char', [kind, 'text'], 'text', (value, template) => formatNumber(new Decimal(value), template)),
  ),
  define('to_char', ['float8', 'text'], 'text', (value, template) => formatNumber(numericOfFloat(value), template)),
  define('to_number', ['text', 'text'], 'numeric', (text, template) => readNumber(text, template)),
];
