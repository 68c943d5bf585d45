// Dolt draws column tags from Go's seeded generator: an additive lagged Fibonacci sequence, y(k) = y(k-607) + y(k-273).
const LENGTH = 607;
const TAP = 273;
const SEED_MODULUS = 2 ** 31 - 1;
/** The generator's fixed mask is its own state after this many draws. */
const WARM_UP_DRAWS = 7_800_000_000_000n;

/** Where draw number `draw` leaves its sum. */
function slotOf(draw: number): number {
  return (((LENGTH - TAP - draw) % LENGTH) + LENGTH) % LENGTH;
}

function seededState(seed: bigint, highShift: bigint, middleShift: bigint): BigUint64Array {
  const modulus = BigInt(SEED_MODULUS);
  let x = Number(((seed % modulus) + modulus) % modulus) || 89482311;
  const step = (): bigint => {
    x = (48271 * x) % SEED_MODULUS;
    return BigInt(x);
  };
  for (let i = 0; i < 20; i++) step();
  return BigUint64Array.from({ length: LENGTH }, () => (step() << highShift) ^ (step() << middleShift) ^ step());
}

/** Reduces a polynomial modulo x^607 - x^334 - 1, whose powers of x step the sequence. */
function reduce(terms: BigUint64Array): BigUint64Array {
  for (let degree = terms.length - 1; degree >= LENGTH; degree--) {
    terms[degree - TAP] += terms[degree];
    terms[degree - LENGTH] += terms[degree];
  }
  return terms.slice(0, LENGTH);
}

/** Squares by packing the coefficients into one integer, far apart: one big product beats 368,449 small ones. */
function square(terms: BigUint64Array): BigUint64Array {
  const digits = 36;
  const packed = BigInt(
    `0x${[...terms]
      .map((term) => term.toString(16).padStart(digits, '0'))
      .reverse()
      .join('')}`,
  );
  const length = 2 * LENGTH - 1;
  const product = (packed * packed).toString(16).padStart(length * digits, '0');
  return reduce(
    BigUint64Array.from({ length }, (_, degree) => {
      const end = (length - degree) * digits;
      return BigInt(`0x${product.slice(end - 16, end)}`);
    }),
  );
}

function timesX(terms: BigUint64Array): BigUint64Array {
  const shifted = new BigUint64Array(LENGTH + 1);
  shifted.set(terms, 1);
  return reduce(shifted);
}

/** Jumps over the warm-up, which would take hours to draw. */
function computeMask(): BigUint64Array {
  let jump: BigUint64Array = new BigUint64Array(LENGTH);
  jump[0] = 1n;
  for (const bit of WARM_UP_DRAWS.toString(2)) jump = bit === '1' ? timesX(square(jump)) : square(jump);

  const start = seededState(1n, 20n, 10n);
  const sequence = new BigUint64Array(2 * LENGTH);
  for (let i = 0; i < sequence.length; i++) {
    sequence[i] = i < LENGTH ? start[slotOf(i + 1 - LENGTH)] : sequence[i - LENGTH] + sequence[i - TAP];
  }
  const mask = new BigUint64Array(LENGTH);
  const turn = Number(WARM_UP_DRAWS % BigInt(LENGTH));
  for (let i = 0; i < LENGTH; i++) {
    let sum = 0n;
    for (let degree = 0; degree < LENGTH; degree++) sum += jump[degree] * sequence[i + degree];
    mask[slotOf(turn + i + 1)] = sum;
  }
  return mask;
}

let mask: BigUint64Array | undefined;

/** Gives the 63-bit numbers that Go's `math/rand` draws from this seed. */
export function tagGenerator(seed: bigint): () => bigint {
  mask ??= computeMask();
  const fixed = mask;
  const state = seededState(seed, 40n, 20n).map((value, i) => value ^ fixed[i]);
  let draw = 0;
  return () => {
    const slot = slotOf(++draw);
    state[slot] += state[(slot + TAP) % LENGTH];
    return BigInt.asUintN(63, state[slot]);
  };
}
