export type DecimalMark = 'point' | 'comma';

const MAX_CHARACTERS = 400;
const PLAIN = /^-?\d{1,99}(?:\.\d{1,99})?$/;
const EXPONENT = '([eE][-+]?\\d{1,3})?';

function pattern(mark: string, separators: string): RegExp {
  // Threes, or India's twos and a three, with one separator throughout.
  const grouped = `[1-9]\\d{0,2}([${separators}])(?:\\d{3}\\3)*\\d{3}|[1-9]\\d?(?:[${separators}]\\d\\d)+[${separators}]\\d{3}`;
  return new RegExp(`^([-+\u2212]?)(\\d*|${grouped})(?:${mark}(\\d*))?${EXPONENT}$`);
}

const PATTERNS: Record<DecimalMark, RegExp> = {
  point: pattern('\\.', ",'\u2019\u00a0\u202f "),
  comma: pattern(',', ".'\u2019\u00a0\u202f "),
};

export interface SpelledNumber {
  /** As SQL writes it. */
  readonly text: string;
  readonly whole: string;
  readonly fraction: string;
  readonly hasExponent: boolean;
}

/** Accounts write a loss as `(5)` or `5-`, and East Asian keyboards type wide digits. */
function plainly(text: string): string {
  return text.normalize('NFKC').replace(/^\((\d.*)\)$|^(\d.*)-$/, '-$1$2');
}

/** Reads `-1,234.50` or `-1.234,50`, by the mark given. */
export function readNumber(text: string, mark: DecimalMark): SpelledNumber | undefined {
  if (mark === 'point' && PLAIN.test(text)) {
    const point = text.includes('.') ? text.indexOf('.') : text.length;
    return {
      text,
      whole: text.slice(text[0] === '-' ? 1 : 0, point),
      fraction: text.slice(point + 1),
      hasExponent: false,
    };
  }
  const parts = text.length > MAX_CHARACTERS ? null : (PATTERNS[mark].exec(text) ?? PATTERNS[mark].exec(plainly(text)));
  if (!parts) return undefined;
  const [, sign, grouped, , fraction = '', exponent = ''] = parts;
  if (grouped === '' && fraction === '') return undefined;
  const whole = grouped.length > 4 ? grouped.replace(/\D/g, '') : grouped;
  const number = `${whole || '0'}${fraction && `.${fraction}`}${exponent}`;
  return { text: sign === '' || sign === '+' ? number : `-${number}`, whole, fraction, hasExponent: exponent !== '' };
}
