const DECIMAL = /^(-?\d+)(?:\.(\d+))?$/;

/** How far a number moved, such as `+1.25 (+5%)`. The difference is exact however long the numbers are. */
export function describeNumericChange(before: string, after: string): string | undefined {
  const [oldMatch, newMatch] = [DECIMAL.exec(before), DECIMAL.exec(after)];
  if (!oldMatch || !newMatch) return undefined;
  const scale = Math.max(oldMatch[2]?.length ?? 0, newMatch[2]?.length ?? 0);
  const scaled = ([, whole, fraction = '']: RegExpExecArray): bigint => BigInt(whole + fraction.padEnd(scale, '0'));
  const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);
  const [start, difference] = [scaled(oldMatch), scaled(newMatch) - scaled(oldMatch)];
  if (difference === 0n) return undefined;

  const sign = difference < 0n ? '−' : '+';
  const digits = String(magnitude(difference)).padStart(scale + 1, '0');
  const amount = scale ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits;
  const percent = start === 0n ? 0 : Math.round(Number((magnitude(difference) * 10_000n) / magnitude(start)) / 10) / 10;
  return percent ? `${sign}${amount} (${sign}${percent.toLocaleString('en')}%)` : `${sign}${amount}`;
}
