import type { TypedValue } from '@rowhouse/sql';
import { formatValue } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';
import { typeOf } from '../types/data-type.ts';

const SPECIFICATION = /%([-+0# ]*)(\*|\d+)?(?:\.(\*|\d+))?(?:h|l|I64)?([diosuxX%])/g;
const LONGEST_MESSAGE = 2047;

/** Fills in the printf marks of RAISERROR and FORMATMESSAGE. */
export function formatMessage(template: string, args: readonly TypedValue[]): string {
  let used = 0;
  const amount = (written: string | undefined): number | undefined =>
    written === undefined
      ? undefined
      : Math.min(Number(written === '*' ? args[used++]?.value : written), LONGEST_MESSAGE);
  const message = template
    .slice(0, 2 * LONGEST_MESSAGE)
    .replace(SPECIFICATION, (_, flags: string, widthMark, precisionMark, letter: string) => {
      if (letter === '%') return '%';
      const [width = 0, precision] = [amount(widthMark), amount(precisionMark)];
      const argument = args[used++];
      const padded = (text: string): string => (flags.includes('-') ? text.padEnd(width) : text.padStart(width));
      if (!argument || argument.value === null) return padded('(null)');
      if (typeOf(argument.type).family !== (letter === 's' ? 'text' : 'integer'))
        throw new TsqlError(
          2786,
          `The data type of substitution parameter ${used} does not match the expected type of the format specification.`,
        );
      if (letter === 's') return padded(formatValue(argument.value, argument.type).slice(0, precision));
      const given = BigInt(argument.value as number);
      const value = 'di'.includes(letter) || given >= 0n ? given : BigInt.asUintN(32, given);
      const digits = (value < 0n ? -value : value)
        .toString({ o: 8, x: 16, X: 16 }[letter] ?? 10)
        .padStart(precision ?? 0, '0');
      const base = flags.includes('#') ? ({ o: '0', x: '0x', X: '0X' }[letter] ?? '') : '';
      const prefix = (value < 0n ? '-' : (/[+ ]/.exec(flags)?.[0] ?? '')) + base;
      const filled = flags.includes('0') && !flags.includes('-') ? digits.padStart(width - prefix.length, '0') : digits;
      return padded(prefix + (letter === 'X' ? filled.toUpperCase() : filled));
    });
  return message.length > LONGEST_MESSAGE ? `${message.slice(0, LONGEST_MESSAGE - 3)}...` : message;
}
