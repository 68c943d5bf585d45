/** A `number` whenever it is a safe integer, and a `bigint` only beyond that, so `===` and `<` both work. */
export type Integer = number | bigint;

const SAFE = Number.MAX_SAFE_INTEGER;

export function toInteger(value: bigint): Integer {
  return value >= -9007199254740991n && value <= 9007199254740991n ? Number(value) : value;
}

/** `digits` may have a sign. */
export function parseInteger(digits: string): Integer {
  return digits.length <= 15 ? Number(digits) + 0 : toInteger(BigInt(digits));
}

export function addIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number') {
    const sum = a + b;
    if (sum <= SAFE && sum >= -SAFE) return sum;
  }
  return toInteger(BigInt(a) + BigInt(b));
}

export function subtractIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number') {
    const difference = a - b;
    if (difference <= SAFE && difference >= -SAFE) return difference;
  }
  return toInteger(BigInt(a) - BigInt(b));
}

// Here and below, `+ 0` turns JavaScript's negative zero into zero.
export function multiplyIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number') {
    const product = a * b;
    if (product <= SAFE && product >= -SAFE) return product + 0;
  }
  return toInteger(BigInt(a) * BigInt(b));
}

/** Rounds toward zero. */
export function divideIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number') return (a - (a % b)) / b + 0;
  return toInteger(BigInt(a) / BigInt(b));
}

/** Has the sign of `a`. */
export function remainderOfIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number') return (a % b) + 0;
  return toInteger(BigInt(a) % BigInt(b));
}

export function negateInteger(value: Integer): Integer {
  return typeof value === 'number' ? 0 - value : -value;
}
