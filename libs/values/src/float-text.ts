/** A double as MySQL prints it: the shortest digits that read back, with an exponent only for extremes. */
export function formatDouble(value: number): string {
  const size = Math.abs(value);
  if (size < 1e15 && size >= 1e-6) return String(value);
  if (size === 0) return Object.is(value, -0) ? '-0' : '0';
  const [mantissa, exponentText] = size.toExponential().split('e');
  const exponent = Number(exponentText);
  const digits = mantissa.replace('.', '');
  const sign = value < 0 ? '-' : '';
  if (exponent < 0 && exponent >= -15) return `${sign}0.${'0'.repeat(-exponent - 1)}${digits}`;
  if (exponent > 0 && digits.length > exponent + 1) return String(value);
  return `${sign}${mantissa}e${exponent}`;
}

/** MySQL shows six significant digits of a FLOAT. */
export function formatFloat(value: number): string {
  return formatDouble(value === 0 ? value : Number(value.toPrecision(6)));
}
