import { TsqlError } from '../errors.ts';
import { atOffset, type Moment, parseOffset } from './moment.ts';

/** Windows' commoner zones, each less its ` Standard Time`. */
const WINDOWS_ZONES = new Map(
  `Hawaiian=Pacific/Honolulu, Alaskan=America/Anchorage, Pacific=America/Los_Angeles, Mountain=America/Denver,
  US Mountain=America/Phoenix, Central=America/Chicago, Eastern=America/New_York, Atlantic=America/Halifax,
  E. South America=America/Sao_Paulo, GMT=Europe/London, Greenwich=Atlantic/Reykjavik, W. Europe=Europe/Berlin,
  Romance=Europe/Paris, Central Europe=Europe/Budapest, Central European=Europe/Warsaw, FLE=Europe/Kiev,
  GTB=Europe/Bucharest, Turkey=Europe/Istanbul, Russian=Europe/Moscow, Israel=Asia/Jerusalem, Arabian=Asia/Dubai,
  South Africa=Africa/Johannesburg, India=Asia/Kolkata, SE Asia=Asia/Bangkok, China=Asia/Shanghai,
  Singapore=Asia/Singapore, Tokyo=Asia/Tokyo, Korea=Asia/Seoul, W. Australia=Australia/Perth,
  AUS Eastern=Australia/Sydney, E. Australia=Australia/Brisbane, New Zealand=Pacific/Auckland`
    .toLowerCase()
    .split(/,\s+/)
    .map((pair) => pair.split('=') as [string, string]),
);

const formats = new Map<string, Intl.DateTimeFormat>();

/** Minutes east of UTC at that instant. The zone has Windows' name or IANA's. */
export function offsetIn(zone: string, instant: Moment): number {
  const timeZone = WINDOWS_ZONES.get(zone.toLowerCase().replace(/ standard time$/, '')) ?? zone.toLowerCase();
  try {
    if (!formats.has(timeZone))
      formats.set(timeZone, new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' }));
  } catch {
    throw new TsqlError(
      9820,
      `The time zone parameter '${zone}' is invalid. Use its IANA name, such as 'Europe/Oslo'.`,
    );
  }
  const { days, ticks } = atOffset(instant, 0);
  const text = formats.get(timeZone)?.format(days * 86_400_000 + ticks / 10_000) ?? '';
  return parseOffset(/[+-]\d\d:\d\d/.exec(text)?.[0] ?? '') ?? 0;
}
