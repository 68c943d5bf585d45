/** SQLite4's variable-length integers, whose bytes sort as their values do. */

export function encodeVarint(value: number): number[] {
  if (value <= 240) return [value];
  if (value <= 2287) return [241 + ((value - 240) >> 8), (value - 240) & 255];
  if (value <= 67823) return [249, (value - 2288) >> 8, (value - 2288) & 255];
  const digits: number[] = [];
  for (let rest = value; rest > 0; rest = Math.floor(rest / 256)) digits.unshift(rest % 256);
  return [247 + digits.length, ...digits];
}

export function readVarint(bytes: Uint8Array, at: number): number {
  const first = bytes[at];
  if (first <= 240) return first;
  if (first <= 248) return 240 + 256 * (first - 241) + bytes[at + 1];
  if (first === 249) return 2288 + 256 * bytes[at + 1] + bytes[at + 2];
  let value = 0;
  for (let i = 1; i <= first - 247; i++) value = value * 256 + bytes[at + i];
  return value;
}
