import { Decimal } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';
import { type DateOrder, parseMoment } from './date-styles.ts';
import type { Moment } from './moment.ts';

/** What PARSE and FORMAT need of a culture such as `de-DE`. The facts are ICU's. */
export interface Culture {
  readonly name: string;
  readonly point: string;
  readonly thousands: string;
  readonly dateOrder: DateOrder;
  /** As a .NET pattern. */
  readonly shortDate: string;
  readonly months: readonly string[];
  /** From Sunday. */
  readonly weekdays: readonly string[];
  readonly twelveHours: boolean;
}

const known = new Map<string, Culture>();
const MOST_KNOWN = 100;

function load(name: string): Culture {
  const number = new Intl.NumberFormat(name).formatToParts(1_234_567.5);
  const dates = (options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat =>
    new Intl.DateTimeFormat(name, { ...options, timeZone: 'UTC', calendar: 'gregory', numberingSystem: 'latn' });
  const short = dates({}).formatToParts(Date.UTC(2001, 0, 1));
  const letters: Record<string, string> = { year: 'y', month: 'M', day: 'd' };
  // .NET pads a German date, which ICU does not.
  const width = (text: string): number => Math.max(text.length, name.toLowerCase().startsWith('de') ? 2 : 1);
  return {
    name,
    point: number.find(({ type }) => type === 'decimal')?.value ?? '.',
    thousands: number.find(({ type }) => type === 'group')?.value ?? ',',
    dateOrder: short.map(({ type }) => letters[type]?.toLowerCase() ?? '').join(''),
    shortDate: short.map(({ type, value }) => letters[type]?.repeat(width(value)) ?? `'${value}'`).join(''),
    months: Array.from({ length: 12 }, (_, month) => dates({ month: 'long' }).format(Date.UTC(2001, month, 1))),
    weekdays: Array.from({ length: 7 }, (_, day) => dates({ weekday: 'long' }).format(Date.UTC(2001, 0, 7 + day))),
    twelveHours: dates({ hour: 'numeric' }).resolvedOptions().hour12 === true,
  };
}

export function cultureNamed(name = 'en-US'): Culture {
  let culture = known.get(name);
  if (culture) return culture;
  if (!/^[a-z]{2,3}(-[a-z]{4})?(-[a-z]{2})?$/i.test(name) || Intl.NumberFormat.supportedLocalesOf(name).length === 0)
    throw new TsqlError(9818, `The culture parameter '${name}' provided in the function call is not supported.`);
  if (known.size >= MOST_KNOWN) known.clear();
  culture = load(name);
  known.set(name, culture);
  return culture;
}

export function parseNumberIn(text: string, { point, thousands }: Culture): Decimal | undefined {
  const bare = text
    .replace(/[\s\p{Sc}]/gu, '')
    .replaceAll(thousands, '')
    .replace(point, '.');
  return bare.length > 400 ? undefined : Decimal.parse(bare.replace(/^\((.*)\)$/, '-$1'));
}

export function parseMomentIn(text: string, { dateOrder, months, weekdays }: Culture): Moment | undefined {
  const weekday = weekdays.find((name) => text.toLowerCase().startsWith(name.toLowerCase())) ?? '';
  const rest = text.slice(weekday.length).replace(/^,/, '');
  const moment = rest.trim() === '' ? 'malformed' : parseMoment(rest, dateOrder, [...months]);
  return typeof moment === 'string' ? undefined : moment;
}
