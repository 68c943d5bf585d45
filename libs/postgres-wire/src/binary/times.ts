import { WireError } from '../message-reader.ts';
import { type BinaryFormat, built } from './format.ts';

/** Days and microseconds count from the start of 2000. */
const EPOCH_MS = Date.UTC(2000, 0, 1);
const DAY_MS = 86_400_000;
const DAY_US = 86_400_000_000n;

/** Of the `HH:MM:SS.ffffff` in the text, with its sign. */
function microsecondsOf(text: string): bigint {
  const [, sign, hours = 0, minutes = 0, seconds = 0, fraction = ''] =
    /(-?)(\d+):(\d\d):(\d\d)(?:\.(\d+))?/.exec(text) ?? [];
  const whole = (BigInt(hours) * 60n + BigInt(minutes)) * 60n + BigInt(seconds);
  return (sign ? -1n : 1n) * (whole * 1_000_000n + BigInt(fraction.padEnd(6, '0')));
}

function clockText(microseconds: bigint): string {
  if (microseconds < 0n) return `-${clockText(-microseconds)}`;
  const seconds = microseconds / 1_000_000n;
  const clock = [seconds / 3600n, (seconds / 60n) % 60n, seconds % 60n].map((part) => String(part).padStart(2, '0'));
  return `${clock.join(':')}.${String(microseconds % 1_000_000n).padStart(6, '0')}`;
}

function daysOf(text: string): number {
  return (Date.parse(text.slice(0, 10)) - EPOCH_MS) / DAY_MS;
}

function dateText(days: number): string {
  const date = new Date(EPOCH_MS + days * DAY_MS);
  if (date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999) return date.toISOString().slice(0, 10);
  throw new WireError('22008', 'date out of range: years run from 1 to 9999');
}

function timestamp(zone: string): BinaryFormat {
  return {
    size: 8,
    encode(text) {
      const [, clock = '', sign = '+', hours = '0', minutes = '00', seconds = '00'] =
        / ([\d:.]+)(?:([-+])(\d\d)(?::(\d\d))?(?::(\d\d))?)?/.exec(text) ?? [];
      const offset = microsecondsOf(`${sign}${hours}:${minutes}:${seconds}`);
      return built((writer) => writer.int64(BigInt(daysOf(text)) * DAY_US + microsecondsOf(clock) - offset));
    },
    decode(reader) {
      const microseconds = reader.int64();
      const sinceMidnight = ((microseconds % DAY_US) + DAY_US) % DAY_US;
      return `${dateText(Number((microseconds - sinceMidnight) / DAY_US))} ${clockText(sinceMidnight)}${zone}`;
    },
  };
}

export const TIMESTAMP: BinaryFormat = timestamp('');
export const TIMESTAMP_WITH_ZONE: BinaryFormat = timestamp('+00');

export const DATE: BinaryFormat = {
  size: 4,
  encode: (text) => built((writer) => writer.int32(daysOf(text))),
  decode: (reader) => dateText(reader.int32()),
};

export const TIME: BinaryFormat = {
  size: 8,
  encode: (text) => built((writer) => writer.int64(microsecondsOf(text))),
  decode: (reader) => clockText(reader.int64()),
};

export const INTERVAL: BinaryFormat = {
  size: 16,
  encode(text) {
    const count = (unit: string): number => Number(new RegExp(`(-?\\d+) ${unit}`).exec(text)?.[1] ?? 0);
    return built((writer) =>
      writer
        .int64(microsecondsOf(text))
        .int32(count('day'))
        .int32(12 * count('year') + count('mon')),
    );
  },
  decode(reader) {
    const [microseconds, days, months] = [reader.int64(), reader.int32(), reader.int32()];
    return `${months} mons ${days} days ${clockText(microseconds)}`;
  },
};
