// to_char, to_date and to_timestamp.
import {
  addIntegers,
  datetimeFromDays,
  dayNumber,
  type Integer,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  subtractIntegers,
  timeOfDay,
} from '@rowhouse/values';
import { fail, refuse } from '../errors.ts';
import {
  checkedDate,
  checkedTime,
  instantOf,
  isInfinite,
  localTime,
  MONTH_NAMES,
  midnightOf,
  monthNamed,
  offsetText,
} from '../types/datetime.ts';
import { calendarOf } from './date-fields.ts';
import { type Builtin, define } from './define.ts';

const DAY_NAMES = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const ROMAN_MONTHS = 'I II III IV V VI VII VIII IX X XI XII'.split(' ');
const TEMPLATE =
  /"((?:[^"\\]|\\.)*)"|(FM)?(?:TM)?(HH24|HH12|HH|MI|SSSSS?|SS|MS|US|FF[1-6]|[AP]M|[AP]\.M\.|YYYY|YYY|YY|Y|IYYY|MONTH|MON|MM|DAY|DY|DDD|DD|D|ID|IW|WW|W|Q|CC|J|RM|TZH|TZM|TZ|OF)(TH)?|(.)/gis;

interface Parts {
  readonly calendar: Readonly<Record<string, number>>;
  readonly micros: number;
  readonly offset?: number;
}

/** A field's value, and how many digits it is padded to. */
function numberFor(code: string, { calendar, micros }: Parts): [value: number, width: number] | undefined {
  const hour = Math.trunc(micros / MICROS_PER_HOUR);
  if (/^Y+$/.test(code)) return [calendar.year % 10 ** code.length, code.length];
  const digits = code === 'MS' ? 3 : code === 'US' ? 6 : Number(/^FF(\d)/.exec(code)?.[1]);
  if (digits) return [Math.trunc((micros % 1e6) / 10 ** (6 - digits)), digits];
  const numbers: Readonly<Record<string, [number, number]>> = {
    HH24: [hour, 2],
    HH12: [hour % 12 || 12, 2],
    HH: [hour % 12 || 12, 2],
    MI: [Math.trunc(micros / MICROS_PER_MINUTE) % 60, 2],
    SS: [Math.trunc(micros / 1e6) % 60, 2],
    SSSS: [Math.trunc(micros / 1e6), 1],
    IYYY: [calendar.isoyear, 4],
    MM: [calendar.month, 2],
    DDD: [calendar.doy, 3],
    DD: [calendar.day, 2],
    D: [calendar.dow + 1, 1],
    ID: [calendar.isodow, 1],
    IW: [calendar.week, 2],
    WW: [Math.ceil(calendar.doy / 7), 2],
    W: [Math.ceil(calendar.day / 7), 1],
    Q: [calendar.quarter, 1],
    CC: [calendar.century, 2],
    J: [calendar.julian, 1],
  };
  return numbers[code === 'SSSSS' ? 'SSSS' : code];
}

/** A field's text, and how wide it is padded to. */
function wordFor(code: string, { calendar, micros, offset }: Parts): [text: string, width: number] {
  if (code === 'RM') return [ROMAN_MONTHS[calendar.month - 1] ?? '', 4];
  if (/^[AP]/.test(code)) return [(micros < 12 * MICROS_PER_HOUR ? 'A' : 'P') + code.slice(1), 0];
  if (code === 'TZ') return [offset === undefined ? '' : offset === 0 ? 'UTC' : offsetText(offset), 0];
  const zone = offsetText(offset ?? 0);
  if (/^(OF|TZ)/.test(code))
    return [code === 'OF' ? zone : code === 'TZH' ? zone.slice(0, 3) : zone.slice(4, 6) || '00', 0];
  const name =
    (code.startsWith('M') ? MONTH_NAMES[calendar.month - 1] : DAY_NAMES[calendar.dow]) ??
    fail('22007', 'invalid format specification for an interval value');
  return code === 'MONTH' || code === 'DAY' ? [name, 9] : [name.slice(0, 3), 0];
}

export function ordinalSuffix(value: number, spelling: string): string {
  const suffix = Math.floor(value / 10) % 10 === 1 ? 'th' : (['th', 'st', 'nd', 'rd'][value % 10] ?? 'th');
  return spelling === 'TH' ? suffix.toUpperCase() : suffix;
}

function formatted(template: string, parts: Parts): string {
  return template.replace(
    TEMPLATE,
    (_, quoted?: string, compact?: string, written?: string, ordinal?: string, other?: string) => {
      if (!written) return other ?? (quoted as string).replace(/\\(.)/g, '$1');
      const code = written.toUpperCase();
      const number = numberFor(code, parts);
      if (number) {
        if (number[0] === undefined || Number.isNaN(number[0]))
          fail('22007', 'invalid format specification for an interval value');
        return (
          String(number[0]).padStart(compact ? 0 : number[1], '0') + (ordinal ? ordinalSuffix(number[0], ordinal) : '')
        );
      }
      const [word, width] = wordFor(code, parts);
      const cased = written === code ? word.toUpperCase() : written[0] === code[0] ? word : word.toLowerCase();
      return cased.padEnd(compact ? 0 : width) + (ordinal ?? '');
    },
  );
}

function formatLocal(template: string, local: Integer, offset?: number): string | null {
  return isInfinite(local) || template === ''
    ? null
    : formatted(template, { calendar: calendarOf(local), micros: timeOfDay(local), offset });
}

const READ_WIDTHS: Readonly<Record<string, number>> = {
  YYYY: 4,
  YY: 2,
  MM: 2,
  DD: 2,
  DDD: 3,
  HH24: 2,
  HH12: 2,
  HH: 2,
  MI: 2,
  SS: 2,
  MS: 3,
  US: 6,
  TZM: 2,
};

/** What the text gives for each of the template's codes. */
function readFields(text: string, template: string): Record<string, string | undefined> {
  const fields: Record<string, string> = {};
  let rest = text;
  for (const [, quoted, , written, ordinal] of template.matchAll(TEMPLATE)) {
    const code = written?.toUpperCase();
    if (!code) {
      rest =
        quoted === undefined
          ? rest.replace(/^(?![+-]\d\d(:\d\d)?$)[^a-z\d]|^[a-z](?=\d)/i, '')
          : rest.slice(quoted.length);
      continue;
    }
    if (rest === '') break;
    const form =
      code in READ_WIDTHS
        ? `\\d{1,${READ_WIDTHS[code]}}`
        : code === 'TZH'
          ? '[+-]?\\d\\d?'
          : /^([AP]|MON|DA?Y)/.test(code)
            ? '[a-z.]+'
            : refuse(`${code} when reading a date`);
    const found =
      new RegExp(`^[\\s:/-]*?(${form})${ordinal ? '[a-z]{2}' : ''}`, 'i').exec(rest) ??
      fail('22007', `invalid value "${rest.trim().slice(0, code.length)}" for "${written}"`);
    fields[/^[AP]/.test(code) ? 'AM' : code.replace(/^MONTH$/, 'MON').replace('HH12', 'HH')] = found[1];
    rest = rest.slice(found[0].length);
  }
  return fields;
}

function readMoment(text: string, template: string): { local: Integer; offset?: number } {
  const {
    YYYY,
    YY,
    MM = '1',
    MON,
    DD = '1',
    DDD = '1',
    HH24,
    HH = '0',
    AM = '',
    MI = '0',
    SS = '0',
    MS,
    US,
    TZH,
    TZM = '0',
  } = readFields(text, template);
  const year = YY === undefined ? Number(YYYY ?? 1) : Number(YY) + (Number(YY) < 70 ? 2000 : 1900);
  const month = MON === undefined ? Number(MM) : monthNamed(MON) || fail('22007', `invalid value "${MON}" for "Mon"`);
  if (Number(HH) > 12)
    fail('22007', `hour "${HH}" is invalid for the 12-hour clock`, {
      hint: 'Use the 24-hour clock, or give an hour between 1 and 12.',
    });
  const hour = HH24 === undefined ? (Number(HH) % 12) + (/^p/i.test(AM) ? 12 : 0) : Number(HH24);
  const date = datetimeFromDays(dayNumber(checkedDate(year, month, Number(DD), text)) + Number(DDD) - 1);
  const local = addIntegers(date, checkedTime(hour, Number(MI), Number(`${SS}.${US ?? MS ?? 0}`), text));
  return {
    local,
    offset:
      TZH === undefined
        ? undefined
        : Number(TZH) * MICROS_PER_HOUR + Number(TZM) * MICROS_PER_MINUTE * (TZH.startsWith('-') ? -1 : 1),
  };
}

export const DATE_TEMPLATES: readonly Builtin[] = [
  define('to_char', ['timestamp', 'text'], 'text', (local, template) => formatLocal(template, local)),
  define('to_char', ['timestamptz', 'text'], 'text', (instant, template, { session }) =>
    formatLocal(template, localTime(instant, session.zone), session.zone(instant)),
  ),
  define('to_char', ['interval', 'text'], 'text', ({ months, days, micros }, template) =>
    formatted(template, { calendar: { year: Math.trunc(months / 12), month: months % 12, day: days }, micros }),
  ),
  define('to_date', ['text', 'text'], 'date', (text, template) => midnightOf(readMoment(text, template).local)),
  define('to_timestamp', ['text', 'text'], 'timestamptz', (text, template, { session }) => {
    const { local, offset } = readMoment(text, template);
    return offset === undefined ? instantOf(local, session.zone) : subtractIntegers(local, offset);
  }),
];
