import {
  addIntegers,
  divideIntegers,
  type Integer,
  multiplyIntegers,
  negateInteger,
  parseInteger,
  remainderOfIntegers,
  subtractIntegers,
  toInteger,
} from './integer.ts';

/** `half-up` rounds a half away from zero, as MySQL does; `down` cuts toward zero. */
export type Rounding = 'half-up' | 'down' | 'floor' | 'ceiling';

const POWERS_OF_TEN = Array.from({ length: 160 }, (_, exponent) => toInteger(10n ** BigInt(exponent)));

/** Beyond any double and any DECIMAL, so `1e999999999` costs no memory. */
const MAX_EXPONENT = 400;

const DECIMAL_TEXT = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;

function powerOfTen(exponent: number): Integer {
  return POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);
}

function magnitude(value: Integer): Integer {
  return value < 0 ? negateInteger(value) : value;
}

function divideRounding(dividend: Integer, divisor: Integer, rounding: Rounding): Integer {
  const quotient = divideIntegers(dividend, divisor);
  if (rounding === 'down') return quotient;
  const remainder = remainderOfIntegers(dividend, divisor);
  if (remainder === 0) return quotient;
  const negative = dividend < 0 !== divisor < 0;
  const away =
    rounding === 'half-up'
      ? multiplyIntegers(magnitude(remainder), 2) >= magnitude(divisor)
      : negative === (rounding === 'floor');
  return away ? addIntegers(quotient, negative ? -1 : 1) : quotient;
}

/** An exact number: `coefficient` / 10^`scale`. Up to 15 digits, arithmetic allocates no bigint. */
export class Decimal {
  static readonly ZERO = new Decimal(0, 0);

  readonly coefficient: Integer;
  /** Never negative. */
  readonly scale: number;

  constructor(coefficient: Integer, scale = 0) {
    this.coefficient = coefficient;
    this.scale = scale;
  }

  /** `coefficient` × 10^`exponent`. */
  static fromExponent(coefficient: Integer, exponent: number): Decimal {
    const exact = typeof coefficient === 'bigint' ? toInteger(coefficient) : coefficient;
    if (exponent <= 0) return new Decimal(exact, 0 - exponent);
    return new Decimal(multiplyIntegers(exact, powerOfTen(exponent)));
  }

  /** Reads `-12.50` or `1.5e3`; anything else gives `undefined`. */
  static parse(text: string): Decimal | undefined {
    return Decimal.parsePlain(text) ?? Decimal.#parseAny(text);
  }

  /** As `parse`, and several times quicker, but only for up to 15 digits with a minus sign and a point. */
  static parsePlain(text: string): Decimal | undefined {
    const first = text.charCodeAt(0) === 45 ? 1 : 0;
    if (text.length === first || text.length - first > 15) return undefined;
    let coefficient = 0;
    let scale = 0;
    for (let at = first; at < text.length; at++) {
      const digit = text.charCodeAt(at) - 48;
      if (digit >= 0 && digit <= 9) coefficient = coefficient * 10 + digit;
      else if (text[at] === '.' && scale === 0 && at < text.length - 1) scale = text.length - 1 - at;
      else return undefined;
    }
    return new Decimal(first ? 0 - coefficient : coefficient, scale);
  }

  static #parseAny(text: string): Decimal | undefined {
    const [, sign, whole = '', fraction = '', exponent = '0'] = DECIMAL_TEXT.exec(text) ?? [];
    if (whole === '' && fraction === '') return undefined;
    const shift = Math.max(-MAX_EXPONENT, Math.min(MAX_EXPONENT, Number(exponent)));
    return Decimal.fromExponent(parseInteger(sign + whole + fraction), shift - fraction.length);
  }

  /** The shortest decimal that reads back as this finite double. */
  static fromNumber(value: number): Decimal {
    if (Number.isSafeInteger(value)) return new Decimal(value + 0);
    const decimal = Decimal.parse(String(value));
    if (!decimal) throw new RangeError(`${value} is not a finite number`);
    return decimal;
  }

  get sign(): -1 | 0 | 1 {
    return this.coefficient === 0 ? 0 : this.coefficient < 0 ? -1 : 1;
  }

  add(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(addIntegers(this.coefficientAt(scale), other.coefficientAt(scale)), scale);
  }

  subtract(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(subtractIntegers(this.coefficientAt(scale), other.coefficientAt(scale)), scale);
  }

  multiply(other: Decimal): Decimal {
    return new Decimal(multiplyIntegers(this.coefficient, other.coefficient), this.scale + other.scale);
  }

  /** `divisor` must not be zero. */
  divide(divisor: Decimal, scale: number, rounding: Rounding = 'half-up'): Decimal {
    const shift = scale + divisor.scale - this.scale;
    const above = multiplyIntegers(this.coefficient, powerOfTen(Math.max(shift, 0)));
    const below = multiplyIntegers(divisor.coefficient, powerOfTen(Math.max(-shift, 0)));
    return new Decimal(divideRounding(above, below, rounding), scale);
  }

  remainder(divisor: Decimal): Decimal {
    const scale = Math.max(this.scale, divisor.scale);
    return new Decimal(remainderOfIntegers(this.coefficientAt(scale), divisor.coefficientAt(scale)), scale);
  }

  negate(): Decimal {
    return new Decimal(negateInteger(this.coefficient), this.scale);
  }

  abs(): Decimal {
    return this.coefficient < 0 ? this.negate() : this;
  }

  /** Rounds or pads to `scale` digits after the point. A negative scale rounds to tens, hundreds and so on. */
  rescale(scale: number, rounding: Rounding = 'half-up'): Decimal {
    if (scale === this.scale) return this;
    if (scale > this.scale) return new Decimal(this.coefficientAt(scale), scale);
    return Decimal.fromExponent(divideRounding(this.coefficient, powerOfTen(this.scale - scale), rounding), -scale);
  }

  /** Without zeros at the end of the fraction, so equal numbers have equal parts. */
  normalize(): Decimal {
    let { coefficient, scale } = this;
    for (; scale > 0 && remainderOfIntegers(coefficient, 10) === 0; scale--) {
      coefficient = divideIntegers(coefficient, 10);
    }
    return scale === this.scale ? this : new Decimal(coefficient, scale);
  }

  compare(other: Decimal): number {
    const scale = Math.max(this.scale, other.scale);
    const a = this.coefficientAt(scale);
    const b = other.coefficientAt(scale);
    return a < b ? -1 : a > b ? 1 : 0;
  }

  /** Whether at most `digits` digits stand before the point. */
  fitsWholeDigits(digits: number): boolean {
    return magnitude(this.coefficient) < powerOfTen(digits + this.scale);
  }

  toInteger(rounding: Rounding = 'half-up'): Integer {
    return this.rescale(0, rounding).coefficient;
  }

  /** The nearest double. */
  toNumber(): number {
    const divisor = powerOfTen(this.scale);
    // One division of two exact doubles rounds correctly.
    if (typeof this.coefficient === 'number' && typeof divisor === 'number') return this.coefficient / divisor;
    return Number(this.toString());
  }

  toString(): string {
    if (this.scale === 0) return String(this.coefficient);
    const digits = String(magnitude(this.coefficient)).padStart(this.scale + 1, '0');
    return `${this.coefficient < 0 ? '-' : ''}${digits.slice(0, -this.scale)}.${digits.slice(-this.scale)}`;
  }

  private coefficientAt(scale: number): Integer {
    return scale === this.scale ? this.coefficient : multiplyIntegers(this.coefficient, powerOfTen(scale - this.scale));
  }
}
